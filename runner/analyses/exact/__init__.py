"""The exact binomial test, and Fisher's."""

import numpy as np

from ...errors import refusal
from ...model.hypotheses.contrast import Contrast, contrast_at
from ...model.hypotheses.hypothesis import Boundary, Hypothesis
from ...model.model import Model
from ...model.scenario import Scenario
from ...numerics.arrays import Array
from ...study.types import Test
from ..definition import Definition
from ..score import SCORE
from .statistic import exact

_NOT_FIXED = (
    "an exact test is of one probability or one odds ratio, and this null hypothesis does not fix "
    "that; state it as an equality of the groups or on that scale, or use kind: score"
)


def _suited(model: Model, hypothesis: Hypothesis, test: Test) -> Definition:
    if model.design.cells > 2 or model.population.covariates:
        raise refusal(
            test.place("kind"),
            "kind: exact needs 1 or 2 groups, without points or covariates; use kind: score",
        )
    return EXACT


def _log_odds(scenario: Scenario, boundary: Boundary) -> Contrast:
    model, link = scenario.model, scenario.model.family.link

    def measure(theta: Array) -> Array:
        (eta,) = model.predict(
            model.population.cells(scenario.rows.values) | model.by_name(theta, 2)
        )
        cells = np.log(link.mean(eta) / link.complement(eta))[:, :, 0]
        return np.asarray(cells[:, -1:] - (cells[:, :1] if model.design.cells > 1 else 0))

    return contrast_at(scenario, boundary, measure, _NOT_FIXED)


EXACT = Definition(
    "exact",
    {},
    exact,
    _suited,
    methods=("enumeration", "formula"),
    several_constraints=False,
    contrast=_log_odds,
    guide=("score", SCORE),
)
