"""A design's chances as a function of its drift. A long sweep reads them from a table."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import special

from ...numerics.arrays import Array, cubic, distinct_rows, fill, take
from ...numerics.roots import rising_root
from .boundaries import Boundaries

# Cubic interpolation between these is good to 1e-7.
_STEP = 0.05
_DRIFTS = np.arange(-40, 261) * _STEP
# A table pays from this many rows for each design.
TABLED_ROWS = 100


@dataclass(frozen=True, eq=False)
class Drifts:
    """`design` is always each row's position among the boundaries."""

    boundaries: Boundaries
    tabled: bool

    @cached_property
    def _table(self) -> Array:
        count = len(self.boundaries.efficacy)
        return self.boundaries.at_drift(
            np.arange(count).repeat(len(_DRIFTS)), np.tile(_DRIFTS, count)
        )

    def _read(self, design: Array, drift: Array, part: Callable[[Array], Array]) -> Array:
        if not self.tabled:
            return part(self.boundaries.at_drift(design, drift))
        position = (drift - _DRIFTS[0]) / _STEP
        outside = np.flatnonzero((position < 1) | (position > len(_DRIFTS) - 3))
        start = np.clip(np.nan_to_num(position), 1, len(_DRIFTS) - 3).astype(int)
        table, at = part(self._table), start + design * len(_DRIFTS)
        x = (position - start).reshape(-1, *[1] * (table.ndim - 1))
        found = cubic(x, *(table[at + k] for k in (-1, 0, 1, 2)))
        if outside.size:
            found[outside] = part(self.boundaries.at_drift(take(design, outside), drift[outside]))
        return np.asarray(np.clip(found, 0, 1))

    def chances(self, design: Array, drift: Array) -> Array:
        return self._read(design, drift, lambda chances: chances)

    def power(self, design: Array, drift: Array) -> Array:
        return self._read(design, drift, lambda chances: np.minimum(chances[:, 0].sum(axis=1), 1))

    def needed(self, design: Array, power: Array) -> Array:
        """The drift that gives a power."""
        count = max(len(design), len(power))
        first, kind = distinct_rows([design, power], count)
        own, goal = take(design, first), fill(special.ndtri(take(power, first)), len(first))

        def gap(drift: Array, index: Array) -> Array:
            found = np.clip(self.power(take(own, index), drift), 1e-300, 1 - 1e-16)
            return np.asarray(special.ndtri(found) - goal[index])

        start = np.minimum(self.boundaries.efficacy[own, -1], 8) + goal
        root = rising_root(gap, np.where(np.abs(goal) < 5, start, np.nan), 1, -40, 100)
        return np.where(np.isfinite(root), root, np.nan)[kind]

    @cached_property
    def centre(self) -> Array:
        """For each design, the one critical value that acts most like it: the drift for half."""
        return self.needed(np.arange(len(self.boundaries.efficacy)), np.full(1, 0.5))
