"""The designs that a solved size may be rounded to."""

from dataclasses import dataclass

import numpy as np

from ..model.population import cell_shares, cluster_setting
from ..model.rows import Rows
from ..numerics.arrays import Array, round_up
from .question import Question


@dataclass(frozen=True)
class Rounding:
    """Sizes are unrounded totals, one for each row; designs are (rows, cells)."""

    shares: Array
    # Subjects in a cluster, or 1.
    cluster: Array
    # Subjects in one step of `units`, if that is what is rounded.
    unit: Array | None
    whole_clusters: bool

    @classmethod
    def of(cls, question: Question, rows: Rows) -> "Rounding":
        design = question.model.design
        cluster = cluster_setting(design, "size", rows.values)[:, None]
        unit = question.unit(rows)[:, None] * cluster if question.target.solve == "units" else None
        return cls(cell_shares(design, rows.values), cluster, unit, design.clustered)

    @property
    def _rates(self) -> Array:
        """How fast each thing that is rounded grows with the size."""
        return self.shares / self.cluster if self.unit is None else 1 / self.unit

    def cells(self, size: Array) -> Array:
        counts = round_up(size[:, None] * self._rates)
        if self.unit is None:
            return np.asarray(counts * self.cluster)
        cells = counts * self.unit * self.shares
        if self.whole_clusters:
            return np.asarray(round_up(cells / self.cluster) * self.cluster)
        return without_dust(cells)

    def _ends(self, counts: Array) -> Array:
        return np.where(self._rates > 0, counts / self._rates, np.nan)

    def top(self, size: Array) -> Array:
        """The largest size that rounds to the same design."""
        return np.asarray(np.fmin.reduce(self._ends(round_up(size[:, None] * self._rates)), axis=1))

    def after(self, size: Array) -> Array:
        """The top of the next design."""
        counts = round_up(size[:, None] * self._rates)
        full = (self._ends(counts) - self.top(size)[:, None]) * self._rates < 1e-4
        return np.asarray(np.fmin.reduce(self._ends(counts + full), axis=1))

    def before(self, size: Array) -> Array:
        """The top of the previous design; 0 if there is none."""
        counts = round_up(size[:, None] * self._rates)
        return np.asarray(np.fmax.reduce(self._ends(counts - 1), axis=1))


def without_dust(sizes: Array) -> Array:
    whole = np.round(sizes)
    return np.where(np.abs(sizes - whole) <= 1e-12 * whole, whole, sizes)
