"""Continuous variables as functions of a standard normal one."""

from collections.abc import Callable

import numpy as np
from scipy import special

from .arrays import Array

_SCORES = np.linspace(-8, 8, 1601)


def by_tail(z: Array, lower: Callable[..., Array], upper: Callable[..., Array], *s: Array) -> Array:
    """Invert from the nearer tail, where the probability keeps its digits."""
    z, *settings = np.broadcast_arrays(z, *s)
    x = np.empty(z.shape)
    for side, inverse in ((z <= 0, lower), (~(z <= 0), upper)):
        x[side] = inverse(*(v[side] for v in settings), special.ndtr(-np.abs(z[side])))
    return x


def gamma_quantile(z: Array, shape: Array) -> Array:
    """Many scores at a few shapes are interpolated, to five digits, which is far quicker."""
    shapes = np.unique(shape)
    if len(shapes) > 20 or z.size < 20 * len(_SCORES):
        return by_tail(z, special.gammaincinv, special.gammainccinv, shape)
    exact = by_tail(_SCORES, special.gammaincinv, special.gammainccinv, shapes[:, None])
    logs = np.log(np.maximum(exact, 1e-300)).ravel()
    position = 100 * (np.clip(z, -8, 7.999) + 8)
    below = position.astype(int)
    at = below + len(_SCORES) * np.searchsorted(shapes, shape)
    return np.asarray(np.exp(logs[at] + (position - below) * (logs[at + 1] - logs[at])))
