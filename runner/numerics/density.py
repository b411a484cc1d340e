"""Nodes that hold the mass of many densities at once, wherever that mass lies."""

from collections.abc import Callable

import numpy as np
from scipy import special

from .arrays import Array

# Outcomes of (densities, nodes) -> their log densities.
LogDensity = Callable[[Array], Array]
_SCAN = np.sinh(np.linspace(-28, 28, 225))
MOST_COUNTS = 1 << 21


def _clean(logs: Array) -> Array:
    return np.where(logs < np.inf, logs, -np.inf)


def _peak(height: LogDensity, candidates: Array, turns: int) -> tuple[Array, Array]:
    """The highest point: the best candidate, then finer and finer grids around it."""
    rows = np.arange(len(candidates))[:, None]
    for _ in range(turns):
        logs = height(candidates)
        best = logs.argmax(axis=1)[:, None]
        at, top = candidates[rows, best], logs[rows, best]
        below = np.where(candidates < at, candidates, -np.inf).max(axis=1, keepdims=True)
        above = np.where(candidates > at, candidates, np.inf).min(axis=1, keepdims=True)
        below, above = (np.where(np.isinf(end), at, end) for end in (below, above))
        shares = np.linspace(0, 1, 6)
        candidates = np.hstack([below + (at - below) * shares[:-1], at + (above - at) * shares])
    return at, top


def _reach(height: LogDensity, at: Array, level: Array, sign: int) -> Array:
    """About how far from `at` the log density last stands above `level`."""
    distances = 2.0 ** np.arange(-40, 42)
    high = height(at + sign * distances) > level
    return np.asarray(distances[len(distances) - 1 - high[:, ::-1].argmax(axis=1)])[:, None]


def count_nodes(
    log_density: LogDensity, low: Array, high: Array, hints: Array
) -> tuple[Array, Array]:
    """Whole numbers and their probabilities. `low` and `high` are (densities, 1)."""

    def height(y: Array) -> Array:
        whole = np.round(y)
        return np.where((whole >= low) & (whole <= high), _clean(log_density(whole)), -np.inf)

    if np.all(high - low <= 200):
        first, width = low, (high - low).max()
    else:
        origin = np.clip(0, low, high)
        candidates = np.clip(np.round(np.hstack([origin + _SCAN, hints])), low, high)
        at, top = _peak(height, candidates, 12)
        first = np.maximum(low, np.floor(at - 2 * _reach(height, at, top - 42, -1)))
        last = np.minimum(high, at + 2 * _reach(height, at, top - 42, 1))
        width = np.where(np.isfinite(top), last - first, 0).max()
    most = np.clip(MOST_COUNTS * 8 // len(low), 2, MOST_COUNTS)
    y = first + np.arange(int(np.clip(np.nan_to_num(width) + 1, 1, most)))
    return np.minimum(y, high), np.exp(height(y))


class Continuous:
    """Exp-sinh quadrature on each side of the peak, on a scale where the range has no ends."""

    def __init__(self, log_density: LogDensity, low: Array, high: Array, hints: Array) -> None:
        self.log_density, self.low, self.high = log_density, low, high
        self.ends = bool(np.isfinite(low).all()), bool(np.isfinite(high).all())
        scan = _SCAN if not any(self.ends) else np.linspace(-28, 28, 225)
        candidates = np.hstack([scan + np.zeros_like(low), np.nan_to_num(self._inward(hints))])
        self.at, top = _peak(self._height, candidates, 16)
        self.scales = [1.5 * _reach(self._height, self.at, top - 1, sign) for sign in (-1, 1)]

    def _inward(self, y: Array) -> Array:
        from_low = np.log(y - self.low) if self.ends[0] else 0
        from_high = np.log(self.high - y) if self.ends[1] else 0
        return np.asarray(np.clip(from_low - from_high, -700, 700)) if any(self.ends) else y

    def _outward(self, v: Array) -> tuple[Array, Array]:
        """The outcome, and the logarithm of its derivative."""
        if all(self.ends):
            width = self.high - self.low
            y = self.low + width * special.expit(v)
            return y, np.log(width) + special.log_expit(v) + special.log_expit(-v)
        if any(self.ends):
            return (self.low + np.exp(v), v) if self.ends[0] else (self.high - np.exp(-v), -v)
        return v, np.zeros(())

    def _height(self, v: Array) -> Array:
        y, stretch = self._outward(v)
        return _clean(self.log_density(y) + stretch)

    def _place(self, t: Array, sign: int) -> tuple[Array, Array]:
        distance = self.scales[sign > 0] * np.exp(np.pi / 2 * np.sinh(t))
        return self.at + sign * distance, distance * np.pi / 2 * np.cosh(t)

    def nodes(self, step: float) -> tuple[Array, Array]:
        """Rising outcomes and their probabilities."""
        t = step * np.arange(-round(3.5 / step), round(3.5 / step) + 1)
        (below, left), (above, right) = self._place(t[::-1], -1), self._place(t, 1)
        v = np.hstack([below, above])
        return self._outward(v)[0], step * np.hstack([left, right]) * np.exp(self._height(v))

    def settled_nodes(self) -> tuple[Array, Array]:
        y, mass = self.nodes(1 / 12)
        for step in (1 / 24, 1 / 48, 1 / 96, 1 / 384):
            total = mass.sum(axis=1)
            y, mass = self.nodes(step)
            if not (np.abs(mass.sum(axis=1) - total) > 1e-7 * total).any():
                break
        return y, mass
