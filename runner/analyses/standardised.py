"""The F and chi-square tests of a standardised effect size, which have no data to verify them."""

from dataclasses import replace

import numpy as np

from ..errors import refusal
from ..expressions.tree import symbol
from ..model.families.standardised import Standardised
from ..model.hypotheses.hypothesis import Boundary, Hypothesis
from ..model.model import Model
from ..model.scenario import Scenario
from ..study.target import Test
from .definition import Definition, Distribution, Formula


def _distribution(scenario: Scenario, boundary: Boundary) -> Distribution:
    family = scenario.model.family
    assert isinstance(family, Standardised)
    size = family.effect_size(scenario.truth[:, 0]) * np.sign(scenario.effects[0][:, 0])
    return Distribution(size, np.ones(1), scenario.design_effect)


def _suited(model: Model, hypothesis: Hypothesis, test: Test) -> Definition:
    name, df, sides = model.parameters[0], model.counts["df"], hypothesis.null.pairs[0]
    if hypothesis.null.form != "equations" or not (
        symbol(name) in sides and any(side.equals(0) for side in sides)
    ):
        raise refusal(
            hypothesis.place, f"a standardised effect is tested against none; write {name} = 0"
        )
    fitted = model.counts.get("parameters", df + 1)
    if fitted < df:
        raise refusal(
            model.study.model.places["parameters"],
            "the model must fit at least the `df` parameters that are tested; count them all",
        )
    return replace(
        STANDARDISED,
        formulas={"formula": Formula(_distribution, both_tails=True)},
        df=df,
        fitted=fitted if "parameters" in model.family.structure else None,
        solitary=True,
    )


STANDARDISED = Definition.outline("standardised", _suited, ("formula",), ())
