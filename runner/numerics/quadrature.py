"""Quadrature rules."""

from functools import cache, lru_cache

import numpy as np
from scipy import special

from .arrays import Array


def normal_density(z: Array) -> Array:
    return np.asarray(np.exp(-z * z / 2) / np.sqrt(2 * np.pi))


@cache
def tanh_sinh(step: float, reach: float) -> tuple[Array, Array]:
    """Nodes and weights on (0, 1), which tolerate a singularity at either end."""
    t = step * np.arange(-round(reach / step), round(reach / step) + 1)
    u = np.pi * np.sinh(t)
    return special.expit(u), step * np.pi * np.cosh(t) * special.expit(u) * special.expit(-u)


@cache
def legendre(count: int) -> tuple[Array, Array]:
    """Gauss-Legendre nodes and weights on (0, 1)."""
    nodes, weights = np.polynomial.legendre.leggauss(count)
    return (nodes + 1) / 2, weights / 2


@cache
def running_legendre(count: int) -> Array:
    """The matrix that takes a function times its weights to its integrals from 0 to each node."""
    series = np.polynomial.legendre
    x, weights = 2 * legendre(count)[0] - 1, legendre(count)[1]
    integrals = series.legval(x, series.legint(np.eye(count), lbnd=-1))
    return np.asarray(np.linalg.solve(series.legvander(x, count - 1).T, integrals) / 2).T / weights


@lru_cache(maxsize=32)
def _sobol_integers(dimensions: int, start: int, count: int) -> Array:
    from scipy.stats import qmc  # slow to import, and only many covariates need it

    engine = qmc.Sobol(dimensions, scramble=False, bits=30)
    if start:
        engine.fast_forward(start)
    return np.asarray((engine.random(count).T * 2**30).astype(np.uint32))


SOBOL_BLOCK = 1 << 13


def sobol_normals(dimensions: int, block: int, shift: int) -> Array:
    """One block of Sobol points as standard normals, of shape (dimensions, SOBOL_BLOCK).

    Each `shift` is a fixed digital shift, so the rule needs no random numbers.
    """
    first = _sobol_integers(dimensions, 0, SOBOL_BLOCK)
    # The points form a group under XOR: a later block is the first, moved by its own first point.
    offset = _sobol_integers(dimensions, block * SOBOL_BLOCK, 1)
    digits = [pow(16807, 977 * shift + 31 * k + 101, 2**31 - 1) % 2**30 for k in range(dimensions)]
    moved = first ^ offset ^ np.array(digits, dtype=np.uint32)[:, None]
    return np.asarray(special.ndtri((moved + 0.5) / 2**30))
