"""The log-rank test's formulas, for two groups."""

from collections.abc import Callable

import numpy as np

from ...model.families.survival import Survival
from ...model.hypotheses.contrast import Contrast, contrast_at
from ...model.hypotheses.hypothesis import Boundary
from ...model.scenario import Scenario
from ...numerics.arrays import BLOCK, Array, blocks, distinct_rows, take
from ...numerics.quadrature import legendre, running_legendre
from ..definition import Distribution

_NODES = 8


def hazard_ratio(scenario: Scenario, boundary: Boundary) -> Contrast:
    test = "the log-rank test is of one hazard ratio, constant in time"
    return contrast_at(scenario, boundary, test)


def _distribution(
    scenario: Scenario, boundary: Boundary, z: Callable[[Contrast], tuple[Array, Array]]
) -> Distribution:
    """`z` gives the statistic's mean for one subject, and its standard deviation."""
    contrast = hazard_ratio(scenario, boundary)
    mean, sd = z(contrast)
    mean = np.where(scenario.effect_size(boundary) == 0, 0, contrast.sign * mean)
    return Distribution(mean / sd, 1 / sd, scenario.design_effect_against(boundary, contrast.theta))


def schoenfeld(scenario: Scenario, boundary: Boundary) -> Distribution:
    def z(contrast: Contrast) -> tuple[Array, Array]:
        assert scenario.events is not None
        information = scenario.events * scenario.shares.prod(axis=1)
        return (contrast.truth - contrast.null) * np.sqrt(information), np.ones(1)

    return _distribution(scenario, boundary, z)


def lakatos(scenario: Scenario, boundary: Boundary) -> Distribution:
    return _distribution(scenario, boundary, lambda c: (_moments(scenario, c.null)[0], np.ones(1)))


def moments(scenario: Scenario, boundary: Boundary) -> Distribution:
    return _distribution(scenario, boundary, lambda c: _moments(scenario, c.null))


def _moments(scenario: Scenario, null: Array) -> tuple[Array, Array]:
    rows = scenario.rows
    first, kind = distinct_rows([*rows.assumptions, scenario.shares], rows.count)
    found = [
        _integrate(scenario.take(first[block]), take(null, first[block]))
        for block in blocks(len(first), BLOCK // 20_000)
    ]
    mean, sd = (np.concatenate(parts)[kind] for parts in zip(*found, strict=True))
    return mean, sd


def _integrate(scenario: Scenario, null: Array) -> tuple[Array, Array]:
    """The score over the root of its variance estimate, and that ratio's delta-method SD.

    Arrays are (rows, groups, times), and a density over time includes its quadrature weight.
    """
    model, family = scenario.model, scenario.model.family
    assert isinstance(family, Survival)
    scope = model.population.cells(scenario.rows.values)
    eta = [np.atleast_3d(e) + np.zeros((scenario.rows.count, 1, 1)) for e in model.predict(scope)]
    s = model.settings(scope)
    edges, (nodes, weights) = family.panels(eta, s), legendre(_NODES)
    widths = np.diff(edges)[:, :, None]
    t = np.maximum(edges[:, :-1, None] + widths * nodes, 1e-300).reshape(len(edges), 1, -1)
    dt = (widths * weights).reshape(t.shape)
    shares, ratio = scenario.shares[:, :, None], np.exp(null)[:, None, None]
    at_risk = np.exp(-family.cumulative_hazard(t, eta, s)) * family.followed(t, s)
    events = at_risk * family.hazard_at(t, eta, s) * dt

    def total(density: Array) -> Array:
        return np.asarray(density.sum(axis=2, keepdims=True))

    # What the null expects of each event: the chance that it is the second group's.
    second, tilt = np.array([[0.0], [1.0]]), np.where(np.array([[0], [1]]), ratio, 1)
    risk = np.maximum((shares * at_risk * tilt).sum(axis=1, keepdims=True), 1e-300)
    expected = (shares * at_risk * tilt)[:, 1:] / risk
    pooled = (shares * events).sum(axis=1, keepdims=True)
    score = total((shares * events * (second - expected)).sum(axis=1, keepdims=True))
    variance = total(pooled * expected * (1 - expected))
    # A subject moves the ratio by its own event, and by standing in the risk set until then.
    slope = score / (2 * variance)
    by_event = second - expected - slope * expected * (1 - expected)
    by_risk = -(1 + slope * (1 - 2 * expected)) * pooled * tilt * (second - expected) / risk
    panels = by_risk.reshape(*by_risk.shape[:2], -1, _NODES)
    before = np.cumsum(panels.sum(axis=3, keepdims=True), axis=2) - panels.sum(3, keepdims=True)
    so_far = (before + panels @ running_legendre(_NODES).T).reshape(by_risk.shape)
    mean = total(events * by_event + at_risk * by_risk)
    square = total(events * by_event * (by_event + 2 * so_far) + 2 * at_risk * by_risk * so_far)
    spread = (shares * (square - mean**2)).sum(axis=1, keepdims=True) / variance
    return (score / np.sqrt(variance)).ravel(), np.sqrt(spread).ravel()
