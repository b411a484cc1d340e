"""The log-rank test."""

from ...model.hypotheses.hypothesis import Hypothesis
from ...model.model import Model
from ...study.types import Test
from ..cells import check_cells
from ..definition import Definition, Formula
from .formula import hazard_ratio, lakatos, moments, schoenfeld
from .statistic import logrank


def _accepts(model: Model, hypothesis: Hypothesis, test: Test) -> None:
    check_cells("logrank", (2,), model, test)


LOGRANK = Definition(
    "logrank",
    {"schoenfeld": Formula(schoenfeld), "moments": Formula(moments), "lakatos": Formula(lakatos)},
    logrank,
    _accepts,
    several_constraints=False,
    contrast=hazard_ratio,
    ranked=True,
)
