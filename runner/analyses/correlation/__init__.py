"""Tests of correlations: by Fisher's z, and by the exact distribution of one r."""

from dataclasses import replace

from ...errors import refusal
from ...model.hypotheses.contrast import Contrast, contrast_at
from ...model.hypotheses.hypothesis import Boundary, Hypothesis
from ...model.model import Model
from ...model.scenario import Scenario
from ...study.target import Test
from ..definition import Definition, Distribution, Formula
from ..likelihood_ratio import LIKELIHOOD_RATIO
from .formula import by_exact_distribution
from .statistic import exact_correlation

# On z, whose variance is known, the likelihood-ratio test is Fisher's, however the null is written.
FISHER_Z = replace(
    LIKELIHOOD_RATIO,
    sentences="fisher_z",
    formulas={"formula": LIKELIHOOD_RATIO.formulas["deviance"]},
    defaults=("formula", "formula"),
)


def _suited(model: Model, hypothesis: Hypothesis, test: Test) -> Definition:
    if model.design.cells > 1 or model.design.settings.keys() - {"dropout"}:
        raise refusal(
            test.place("kind"),
            "the exact test is of one group's correlation, without a population or a design "
            "effect; remove `kind`, for Fisher's z",
        )
    return EXACT_CORRELATION


def _null(scenario: Scenario, boundary: Boundary) -> Contrast:
    why = "this null hypothesis does not fix the correlation; write it as r = a number"
    return contrast_at(scenario, boundary, lambda theta: theta, why)


def _distribution(scenario: Scenario, boundary: Boundary) -> Distribution:
    return by_exact_distribution(scenario, _null(scenario, boundary))


EXACT_CORRELATION = Definition(
    "exact_correlation",
    {"formula": Formula(_distribution, both_tails=True, cost=1000)},
    exact_correlation,
    _suited,
    contrast=_null,
    solitary=True,
)
