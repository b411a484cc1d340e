"""The log-rank formulas, against a plain recursion over short steps of time."""

import numpy as np
import pytest
from scipy import stats

from support import MEANS, row


def ratio(events, at_risk, margin):
    """The score over the root of its variance estimate, from (groups, steps) tables."""
    share = margin * at_risk[1] / (at_risk[0] + margin * at_risk[1])
    total = events.sum(axis=0)
    return (events[1] - total * share).sum() / np.sqrt((total * share * (1 - share)).sum())


def by_steps(hazards, shape, shares, margin, steps=600):
    """The mean and SD for one subject; the SD by differencing in each outcome's probability."""
    edges = 3 * np.linspace(0, 1, steps + 1) ** 2
    middle = (edges[1:] + edges[:-1]) / 2
    alive = np.exp(-np.outer(hazards, edges**shape))
    followed = np.exp(-0.1 * edges) * np.clip((3 - edges) / 2, 0, 1)
    events = -np.diff(alive) * np.exp(-0.1 * middle) * np.clip((3 - middle) / 2, 0, 1)
    mass = np.stack([events, -np.diff(alive * followed) - events]) * np.c_[shares]

    def z(mass):
        leaving = mass.sum(axis=0)
        return ratio(mass[0], np.cumsum(leaving[:, ::-1], axis=1)[:, ::-1] - leaving / 2, margin)

    slopes = np.empty(mass.shape)
    for index in np.ndindex(mass.shape):
        moved = mass.copy()
        moved[index] += 1e-9
        slopes[index] = (z(moved) - z(mass)) / 1e-9
    centres = (mass * slopes).sum(axis=(0, 2)) / shares
    return z(mass), np.sqrt((mass * (slopes - np.c_[centres]) ** 2).sum())


@pytest.mark.parametrize(
    ("shape", "shares", "margin"),
    [(1, [0.75, 0.25], 1), (0.7, [0.4, 0.6], 1), (2, [0.5, 0.5], 0.8)],
)
def test_lakatos_and_moments(shape, shares, margin):
    base = MEANS | {
        "model": {"family": "weibull", "shape": shape, "accrual": 2, "follow_up": 1, "loss": 0.1},
        "design": {"groups": dict(zip("ab", shares, strict=True))},
        "alternative": {"a": 0.5, "b": 0.2},
        "constraints": [f"b / a >= {margin}"],
    }
    mean, sd = by_steps([0.5, 0.2], shape, np.array(shares), margin)
    shift = -np.sqrt(80) * mean - stats.norm.isf(0.05)
    for method, wanted in (("lakatos", shift), ("moments", shift / sd)):
        found = row(base, solve="power", n=80, test={"method": method})
        assert found["power"] == pytest.approx(stats.norm.cdf(wanted), abs=1e-4)
