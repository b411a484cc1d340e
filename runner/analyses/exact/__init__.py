"""The exact binomial test, and Fisher's."""

from functools import partial

from ...model.hypotheses.contrast import contrast_at
from ...model.hypotheses.hypothesis import Hypothesis
from ...model.model import Model
from ...study.types import Test
from ..cells import check_cells
from ..definition import Definition
from ..score import SCORE
from .statistic import exact


def _accepts(model: Model, hypothesis: Hypothesis, test: Test) -> None:
    check_cells("exact", (1, 2), model, test)


EXACT = Definition(
    "exact",
    {},
    exact,
    _accepts,
    methods=("enumeration", "formula"),
    several_constraints=False,
    contrast=partial(contrast_at, test="an exact test is of one probability or one odds ratio"),
    guide=("score", SCORE),
)
