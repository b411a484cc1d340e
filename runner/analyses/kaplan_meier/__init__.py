"""The Wald test of a difference in restricted mean survival, or in survival, at a time."""

from dataclasses import replace
from functools import partial

from ...errors import refusal
from ...model.design.arms import Arms
from ...model.hypotheses.hypothesis import Hypothesis
from ...model.model import Model
from ...study.target import Test
from ..definition import Definition, Formula
from .formula import Summary
from .statistic import difference


def _suited(area: bool, model: Model, hypothesis: Hypothesis, test: Test) -> Definition:
    arms = Arms.of(model, test, hypothesis.boundaries[0].plain.needs)
    if arms.count != 2:
        raise refusal(test.place("kind"), "this test compares 2 groups; use kind: logrank")
    if test.at is None:
        raise refusal(
            test.place("kind"), "this test needs the time at which to compare; add `at` to it"
        )
    summary = Summary(arms, test.at, area)
    return replace(
        RMST if area else MILESTONE,
        formulas={"formula": Formula(summary.distribution, cost=20)},
        statistic=partial(difference, arms, test.at, area),
        df=1,
        contrast=summary.contrast,
        work=20,
        sequential=False,
    )


RMST = Definition.outline("rmst", partial(_suited, True), ("formula",), keys=("at",))
MILESTONE = Definition.outline("milestone", partial(_suited, False), ("formula",), keys=("at",))
