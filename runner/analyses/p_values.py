"""What the statistics share."""

from functools import reduce

import numpy as np
from scipy import special

from ..model.fits.independent import Fit
from ..numerics.arrays import Array


def p_value_of(
    square: Array, sign: Array, df: int, side: int, error_df: Array | None = None
) -> Array:
    """From a statistic on the chi-square scale."""
    square = np.maximum(square, 0)
    if df > 1:
        if error_df is None:
            return np.asarray(special.chdtrc(df, square))
        return np.asarray(special.fdtrc(df, error_df, square / df))
    z = np.sqrt(square) * (side * np.sign(sign) if side else 1)
    tail = special.ndtr(-z) if error_df is None else special.stdtr(error_df, -z)
    return np.asarray(tail if side else 2 * tail)


def if_fitted(p: Array, *fits: Fit) -> Array:
    return np.where(reduce(np.logical_and, (fit.maximum.converged for fit in fits)), p, np.nan)
