"""The Wald test in a Cox regression on the predictor's terms, or on the groups."""

from dataclasses import replace
from functools import partial

from ...errors import refusal
from ...expressions.derivative import is_linear
from ...model.design.arms import Arms, slopes_of
from ...model.hypotheses.hypothesis import Hypothesis
from ...model.model import Model
from ...study.target import Test
from ..definition import Definition, Formula
from .formula import by_moments, coefficients
from .statistic import cox


def _suited(model: Model, hypothesis: Hypothesis, test: Test) -> Definition:
    arms = Arms.of(model, test)
    terms = len(slopes_of(model))
    if model.by_group:
        terms = len(model.design.groups) - 1
    elif model.family.link.name != "log" or not is_linear(model.gradients[:1], model.parameters):
        raise refusal(
            test.place("kind"),
            "a Cox regression needs a log link, and a predictor that is linear in its "
            "parameters; write it so, or use kind: wald",
        )
    if not terms:
        raise refusal(
            test.place("kind"),
            "a Cox regression has nothing to compare here; add groups or a covariate, "
            "or use kind: wald",
        )
    return replace(
        COX,
        formulas={"formula": Formula(partial(by_moments, arms), cost=100)},
        statistic=partial(cox, arms),
        df=terms if model.by_group else None,
        contrast=partial(coefficients, arms),
        work=(12 + 5 * terms + terms**2 / 4) * (1 + arms.stratified),
    )


COX = Definition.outline("cox", _suited, ("formula",), keys=("strata",), hazard_ratio=True)
