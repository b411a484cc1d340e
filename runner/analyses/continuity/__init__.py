"""The score test of proportions, with Yates's correction."""

from ...errors import refusal
from ...model.families.binomial import Binomial
from ...model.hypotheses.hypothesis import Hypothesis
from ...model.model import Model
from ...study.target import Test
from ..definition import Definition, Formula
from .formula import by_corrected_score
from .statistic import corrected_score


def _suited(model: Model, hypothesis: Hypothesis, test: Test) -> Definition:
    named = hypothesis.boundaries[0].plain.needs.intersection(model.parameters)
    plain = isinstance(model.family, Binomial) and model.by_group and len(model.design.points) == 1
    if not plain or len(named) > 2 or hypothesis.df > 1:
        raise refusal(
            test.place("continuity"),
            "the continuity correction is for one constraint on one or two proportions, in a "
            "binomial model without a predictor or points; remove it",
        )
    return CORRECTED


CORRECTED = Definition(
    "continuity",
    {"formula": Formula(by_corrected_score, cost=20)},
    corrected_score,
    _suited,
    fits_null=True,
    solitary=True,
)
