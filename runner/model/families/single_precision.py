"""The log-likelihood of simulated subjects in single precision, which is twice as fast.

A sum over a few thousand subjects is still good to 1e-5, well inside a simulated fit's tolerance.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ...numerics.arrays import Array, Index, take

SUBJECTS = range(32, 5001)
MOST_PARAMETERS = 8
# Further out, as under separation, a subject's information is lost in the others' rounding.
_REACH = 10


class Kernel(NamedTuple):
    # The outcomes, in the form that `terms` takes.
    encode: Callable[[Array], Array]
    # (outcomes, eta) -> each data set's log-likelihood, and each subject's score and curvature.
    terms: Callable[[Array, Array], tuple[Array, Array, Array]]


def _column(slopes: list[Array], weights: Array, scales: Array, subjects: int) -> Array:
    """A weighted sum of slopes, without the terms that are 0 but for rounding."""
    sizes = np.abs(weights) * scales
    used = sorted(np.flatnonzero(sizes > 1e-13 * sizes.max()), key=lambda j: len(slopes[j]))
    if len(used) == 1 and slopes[used[0]].shape[1] == subjects and 1e-9 < scales[used[0]] < 1e9:
        return np.asarray(np.multiply(slopes[used[0]], weights[used[0]], dtype=np.float32))
    # Slopes that all runs share come first, and stay one row long.
    column = np.zeros((1, subjects))
    for j in used:
        column = column + weights[j] * slopes[j]
    return column.astype(np.float32)


class SinglePrecision:
    """One linear predictor, as `offset` plus a column for each coordinate."""

    def __init__(
        self, kernel: Kernel, y: Array, offset: Array, slopes: list[Array], basis: Array
    ) -> None:
        self.kernel = kernel
        self.y, self.offset = kernel.encode(y.astype(np.float32)), offset.astype(np.float32)
        scales = np.array([np.abs(slope[0]).max() or 1 for slope in slopes])
        self.columns = [_column(slopes, weights, scales, y.shape[1]) for weights in basis.T]

    def sums(self, x: Array, index: Index) -> tuple[Array, Array, Array] | None:
        """Value, gradient and curvature; None where double precision is needed."""
        columns = [take(column, index) for column in self.columns]
        eta = np.broadcast_to(take(self.offset, index), (len(x), self.y.shape[1]))
        for column, step in zip(columns, x.T.astype(np.float32), strict=True) if x.any() else ():
            moved = column * step[:, None]
            eta = np.add(moved, eta, out=moved)
        if not -_REACH < eta.min() <= eta.max() < _REACH:
            return None
        value, score, weight = self.kernel.terms(take(self.y, index), eta)
        gradient, curvature = np.empty(x.shape), np.empty((*x.shape, x.shape[1]))
        for i, column in enumerate(columns):
            gradient[:, i], weighted = np.vecdot(score, column), weight * column
            for j in range(i, len(columns)):
                curvature[:, i, j] = curvature[:, j, i] = np.vecdot(weighted, columns[j])
            # Rounding must not turn a direction without information into a negative variance.
            curvature[:, i, i] *= 1 + 1e-5
        return value, gradient, curvature
