"""Multinomial counts, drawn or listed as one binomial after another."""

from collections.abc import Callable

import numpy as np
from scipy import special

from .arrays import Array
from .discrete import binomial_quantile, binomial_table, log_choose, table_quantile, without_tails


def _conditional(probability: Array) -> Array:
    """Each category's probability, given that no earlier one occurred."""
    rest = np.cumsum(probability[..., ::-1], axis=-1)[..., ::-1]
    return np.asarray(np.clip(probability / np.maximum(rest, 1e-300), 0, 1)[..., :-1])


def draw_counts(uniform: Callable[[], Array], total: float, probability: Array) -> Array:
    """(runs, categories), by inversion, so that a nearby total gives nearby counts."""
    counts, left = [], np.full(1, float(total))
    for p in _conditional(probability).T:
        if len(left) == len(p) == 1 and total < 1e6:
            counts.append(table_quantile(binomial_table(left[0], p[0]), uniform()))
        else:
            counts.append(binomial_quantile(uniform(), left, p))
        left = left - counts[-1]
    return np.stack([*counts, left], axis=1)


def number_of_counts(total: float, probability: Array) -> float:
    """About how many lists of counts have more than negligible probability."""
    p, before = _conditional(probability), np.cumsum(probability) - probability
    box = np.prod(13 * np.sqrt(np.abs(total * (1 - before[:-1]) * p * (1 - p))) + 5)
    return float(min(box, np.exp(log_choose(total + len(p), np.asarray(len(p))))))


def enumerate_counts(total: float, probability: Array, tail: float) -> tuple[Array, Array]:
    counts, mass, left = np.empty((1, 0)), np.ones(1), np.full(1, float(total))
    for p in _conditional(probability):
        if len(left) == 1:
            k, chance = without_tails(binomial_table(left[0], p), tail)
            chance = chance[None, :]
        else:
            low, high = (
                without_tails(binomial_table(n, p), tail)[0] for n in (left.min(), left.max())
            )
            k, n = np.arange(low[0], high[-1] + 1), left[:, None]
            logs = log_choose(n, k) + special.xlogy(k, p) + special.xlog1py(n - k, -p)
            chance = np.where(k <= n, np.exp(logs), 0)
        joint = mass[:, None] * chance
        row, column = np.nonzero(joint > tail * 1e-5)
        counts = np.column_stack([counts[row], k[column]])
        mass, left = joint[row, column], left[row] - k[column]
    return np.column_stack([counts, left]), mass
