"""Each test's formula. A new one is a line in `FORMULAS`."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Literal

import numpy as np

from ..model.analysis import KINDS, Analysis
from ..model.contrast import contrast_at
from ..model.hypothesis import Boundary
from ..model.situation import Situation
from ..numerics.arrays import Array
from .curve import Curve
from .error_df import residual_df, stated_df
from .fitted import Strength, by_deviance, by_information, by_score


def _schoenfeld(situation: Situation, boundary: Boundary) -> Strength:
    contrast = contrast_at(situation, boundary, KINDS["logrank"].compares)
    assert situation.events is not None
    information = situation.events * situation.shares.prod(axis=1)
    at_null = by_information(situation, boundary)[0] == 0
    distance = np.where(at_null, 0, contrast.sign * (contrast.truth - contrast.null))
    return distance * np.sqrt(information), np.ones(1)


@dataclass(frozen=True)
class Formula:
    strength: Callable[[Situation, Boundary], Strength]
    # Which rejections count, for one constraint tested on two sides.
    tails: Literal["both", "right"]
    residual_df: bool = False


FORMULAS = {
    ("lr", "formula"): Formula(by_information, "both"),
    ("lr", "deviance"): Formula(by_deviance, "both"),
    ("f", "formula"): Formula(by_information, "both", residual_df=True),
    ("t", "formula"): Formula(by_information, "both", residual_df=True),
    ("wald", "formula"): Formula(by_information, "right"),
    ("score", "formula"): Formula(by_score, "right"),
    ("logrank", "formula"): Formula(_schoenfeld, "right"),
}


def curve_of(situation: Situation, analysis: Analysis, sides: list[Array]) -> Curve:
    """`sides` are those of `Analysis.sides`, taken where the test was planned."""
    formula, hypothesis = FORMULAS[analysis.kind, analysis.method], situation.hypothesis
    strengths, stretches = [], []
    for boundary, side in zip(hypothesis.boundaries, sides, strict=True):
        strength, stretch = formula.strength(situation, boundary)
        toward = np.where(side == 0, np.abs(strength), side * strength)
        strengths.append(toward / np.sqrt(situation.design_effect))
        stretches.append(stretch)
    return Curve(
        hypothesis.df,
        tuple(strengths),
        tuple(stretches),
        "one" if sides[0].any() else "both" if hypothesis.df > 1 else formula.tails,
        residual_df(situation) if formula.residual_df else stated_df(situation, analysis),
    )
