"""Each test's formula. A new one is a line in `FORMULAS`."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Literal

import numpy as np

from ..model.analysis import Analysis
from ..model.hypotheses.hypothesis import Boundary
from ..model.scenario import Scenario
from ..numerics.arrays import Array
from . import logrank
from .curve import Curve
from .error_df import residual_df, stated_df
from .fitted import Strength, by_deviance, by_information, by_score


@dataclass(frozen=True)
class Formula:
    strength: Callable[[Scenario, Boundary], Strength]
    # Which rejections count, for one constraint tested on two sides.
    tails: Literal["both", "right"]
    residual_df: bool = False


FORMULAS = {
    ("lr", "information"): Formula(by_information, "both"),
    ("lr", "deviance"): Formula(by_deviance, "both"),
    ("f", "formula"): Formula(by_information, "both", residual_df=True),
    ("t", "formula"): Formula(by_information, "both", residual_df=True),
    ("wald", "formula"): Formula(by_information, "right"),
    ("score", "formula"): Formula(by_score, "right"),
    ("logrank", "schoenfeld"): Formula(logrank.schoenfeld, "right"),
    ("logrank", "lakatos"): Formula(logrank.lakatos, "right"),
    ("logrank", "moments"): Formula(logrank.moments, "right"),
}


def curve_of(scenario: Scenario, analysis: Analysis, sides: list[Array]) -> Curve:
    """`sides` are those of `Analysis.sides`, taken where the test was planned."""
    formula, hypothesis = FORMULAS[analysis.kind, analysis.formula], scenario.hypothesis
    strengths, stretches = [], []
    for boundary, side in zip(hypothesis.boundaries, sides, strict=True):
        strength, stretch, design_effect = formula.strength(scenario, boundary)
        toward = np.where(side == 0, np.abs(strength), side * strength)
        strengths.append(toward / np.sqrt(design_effect))
        stretches.append(stretch)
    return Curve(
        hypothesis.df,
        tuple(strengths),
        tuple(stretches),
        design_effect,
        "one" if sides[0].any() else "both" if hypothesis.df > 1 else formula.tails,
        residual_df(scenario) if formula.residual_df else stated_df(scenario, analysis),
    )
