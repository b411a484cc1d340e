"""What is independent of what: subjects or clusters, measured once or at visits."""

from ..model import Model
from .clusters import Clusters
from .subjects import Subjects
from .unit import SamplingUnit
from .visits.checks import check_keys
from .visits.units import ClusterVisits, SubjectVisits

__all__ = ["SamplingUnit", "sampling_unit"]


def sampling_unit(model: Model) -> SamplingUnit:
    check_keys(model)
    if model.design.visits:
        return ClusterVisits(model) if model.design.clustered else SubjectVisits(model)
    return Clusters(model) if model.design.clustered else Subjects(model)
