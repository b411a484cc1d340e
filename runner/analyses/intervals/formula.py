"""The limits that a proportion gets, if it is observed at its assumed value."""

import numpy as np
from scipy import special

from ...numerics.arrays import Array


def wilson(p: Array, n: Array, alpha: Array) -> tuple[Array, Array]:
    square = special.ndtri(alpha / 2) ** 2
    centre, half = n * p + square / 2, np.sqrt(square * (n * p * (1 - p) + square / 4))
    return (centre - half) / (n + square), (centre + half) / (n + square)


def clopper_pearson(p: Array, n: Array, alpha: Array) -> tuple[Array, Array]:
    # The beta quantile loses its digits in samples so large that Wilson's limits are the same.
    large = n * np.minimum(p, 1 - p) > 1e11
    events, others = (np.where(large, 1, n * share) for share in (p, 1 - p))
    exact = (
        special.betaincinv(events, others + 1, alpha / 2),
        special.betainccinv(events + 1, others, alpha / 2),
    )
    lower, upper = (np.where(large, *pair) for pair in zip(wilson(p, n, alpha), exact, strict=True))
    return lower, upper
