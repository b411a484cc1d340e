"""The binomial and Poisson distributions."""

from collections.abc import Callable

import numpy as np
from scipy import special

from .arrays import Array


def log_choose(n: Array | float, k: Array) -> Array:
    return np.asarray(-np.log1p(n) - special.betaln(n - k + 1, k + 1))


def binomial_cdf(k: Array, n: Array | float, p: Array | float) -> Array:
    inner = special.betaincc(np.maximum(k + 1, 1), np.maximum(n - k, 1), p)
    return np.where(k < 0, 0.0, np.where(k >= n, 1.0, inner))


def poisson_cdf(k: Array, mean: Array | float) -> Array:
    return np.where(k < 0, 0.0, special.pdtr(np.maximum(k, 0), mean))


def count_range(mean: float, variance: float, most: float = np.inf) -> tuple[float, float]:
    """Counts outside which a binomial or Poisson variable has less than 1e-20 of its mass."""
    reach = 10 * np.sqrt(variance) + 30
    return max(0.0, np.floor(mean - reach)), min(most, np.ceil(mean + reach))


def _table(low: float, log_ratio: Callable[[Array], Array], high: float) -> tuple[Array, Array]:
    # Ratios of neighbours keep their precision where log factorials of 1e10 would not.
    k = np.arange(low, high + 1)
    logs = np.concatenate([[0.0], np.cumsum(np.clip(log_ratio(k[1:]), -700, 700))])
    mass = np.exp(logs - logs.max())
    return k, mass / mass.sum()


def binomial_table(n: float, p: float) -> tuple[Array, Array]:
    low, high = count_range(n * p, n * p * (1 - p), n)
    return _table(low, lambda k: np.log((n - k + 1) / k) + special.logit(p), high)


def poisson_table(mean: float) -> tuple[Array, Array]:
    low, high = count_range(mean, mean)
    return _table(low, lambda k: np.log(mean / k), high)


def without_tails(table: tuple[Array, Array], tail: float) -> tuple[Array, Array]:
    k, mass = table
    kept = (np.cumsum(mass) > tail) & (np.cumsum(mass[::-1])[::-1] > tail)
    return k[kept], mass[kept]


def table_quantile(table: tuple[Array, Array], u: Array) -> Array:
    k, mass = table
    return np.asarray(k[np.searchsorted(np.cumsum(mass)[:-1], u)])


def _quantile(cdf: Callable[[Array, Array], Array], u: Array, guess: Array) -> Array:
    k = np.maximum(np.round(np.nan_to_num(guess)), 0)
    index = np.arange(len(k))
    while (index := index[cdf(k[index], index) < u[index]]).size:
        k[index] += 1
    index = np.flatnonzero(k > 0)
    while (index := index[cdf(k[index] - 1, index) >= u[index]]).size:
        k[index] -= 1
    return np.asarray(k)


def binomial_quantile(u: Array, n: Array, p: Array) -> Array:
    shape = np.broadcast_shapes(u.shape, n.shape, p.shape)
    u, n, p = (np.broadcast_to(v, shape).ravel() for v in (np.clip(u, 1e-16, 1 - 1e-16), n, p))
    z = special.ndtri(u)
    guess = np.minimum(n, n * p + z * np.sqrt(n * p * (1 - p)) + (z * z - 1) * (1 - 2 * p) / 6)
    return _quantile(lambda k, i: binomial_cdf(k, n[i], p[i]), u, guess).reshape(shape)


def poisson_quantile(u: Array, mean: Array) -> Array:
    shape = np.broadcast_shapes(u.shape, mean.shape)
    u, mean = (np.broadcast_to(v, shape).ravel() for v in (np.clip(u, 1e-16, 1 - 1e-16), mean))
    z = special.ndtri(u)
    guess = mean + z * np.sqrt(mean) + (z * z - 1) / 6
    return _quantile(lambda k, i: poisson_cdf(k, mean[i]), u, guess).reshape(shape)


def _mixed_poisson_cdf(count: Array, mean: Array, k: Array) -> Array:
    mixed = special.betaincc(np.maximum(count + 1, 1), 1 / k, k * mean / (1 + k * mean))
    return np.where(count < 0, 0.0, mixed)


def mixed_poisson_quantile(z: Array, mean: Array, k: Array) -> Array:
    """The count with variance mean + k mean² whose normal score is z."""
    z, mean, k = np.broadcast_arrays(z, np.nan_to_num(mean), np.maximum(np.nan_to_num(k), 1e-12))
    shape, (z, mean, k) = z.shape, (z.ravel(), mean.ravel(), k.ravel())
    u = np.minimum(special.ndtr(z), 1 - 1e-12)
    if mean.max() > 100:
        scale = 1 + k * mean
        guess = scale * special.gammaincinv(mean / scale, u)
        found = _quantile(lambda count, i: _mixed_poisson_cdf(count, mean[i], k[i]), u, guess)
        return found.reshape(shape)
    # Small counts are quickest found by adding up their probabilities.
    counts, mass = np.zeros(len(u)), np.exp(-np.log1p(k * mean) / k)
    index, left, rate, count = np.arange(len(u)), u - mass, mean / (1 + k * mean), 0
    while (go := np.flatnonzero((left > 0) & (mass > 0))).size:
        index, left, rate, k, mass = (v[go] for v in (index, left, rate, k, mass))
        mass = mass * rate * (1 + count * k) / (count + 1)
        left, count = left - mass, count + 1
        counts[index] = count
    return counts.reshape(shape)


def mixed_poisson_table(mean: Array, k: Array, most: int) -> tuple[Array, Array] | None:
    """Counts and their probabilities, (rows, counts); None if there are over `most` of them."""
    k = np.maximum(k, 1e-12)
    reach = (mean + 10 * np.sqrt(mean * (1 + k * mean)) + 25 * (1 + k * mean)).max()
    if not reach < most:
        return None
    counts = np.arange(np.ceil(reach))[None, :]
    ratios = np.log(mean * (1 + counts * k) / ((counts + 1) * (1 + k * mean)))
    return counts, np.exp(np.cumsum(ratios, axis=1) - ratios - np.log1p(k * mean) / k)


def poisson_nodes(mean: Array, count: int = 160) -> tuple[Array, Array]:
    """Counts and weights, on a new last axis, for the Poisson average of a smooth function.

    A wide distribution is sampled at every few counts, which loses nothing when the function is
    smooth on the scale of a standard deviation.
    """
    mean = mean[..., None]
    low = np.maximum(0, np.floor(mean - 10 * np.sqrt(mean)))
    stride = np.ceil((mean + 10 * np.sqrt(mean) + 50 - low) / count)
    k = low + stride * np.arange(count)
    direct = special.xlogy(k, mean) - special.gammaln(k + 1)
    stirling = (k - mean) - k * np.log1p((k - mean) / mean) - np.log(k) / 2 - 1 / (12 * k)
    logs = np.where(mean > 1e4, stirling, direct)
    weights = np.exp(logs - logs.max(axis=-1, keepdims=True))
    return k, weights / weights.sum(axis=-1, keepdims=True)
