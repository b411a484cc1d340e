"""What is independent of what: subjects, or clusters."""

from ..model import Model
from .clusters import Clusters
from .subjects import Subjects
from .unit import SamplingUnit

__all__ = ["SamplingUnit", "sampling_unit"]


def sampling_unit(model: Model) -> SamplingUnit:
    return Clusters(model) if model.design.clustered else Subjects(model)
