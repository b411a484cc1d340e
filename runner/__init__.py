"""Power and sample size from a study file, checked against the real test."""

from .api import Results, run
from .errors import StudyError
from .version import VERSION as __version__

__all__ = ["Results", "StudyError", "__version__", "run"]
