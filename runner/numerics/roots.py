"""Roots of many functions at once. `f(x, index)` evaluates the rows in `index` at `x`."""

from collections.abc import Callable

import numpy as np

from .arrays import Array, fill

Function = Callable[[Array, Array], Array]


def refine(f: Function, ends: Array, heights: Array, tolerance: float = 1e-14) -> Array:
    """Chandrupatla's method in brackets of shape (2, rows); NaN where a bracket is NaN."""
    root = np.full(ends.shape[1], np.nan)
    index = np.flatnonzero(np.isfinite(ends).all(axis=0))
    (a, b), (fa, fb) = ends[:, index], heights[:, index]
    least = 1e-6 * tolerance * np.abs(b - a)
    t = np.clip(np.nan_to_num(fa / (fa - fb), nan=0.5), 0.05, 0.95)
    for _ in range(200):
        if not index.size:
            break
        x = a + t * (b - a)
        fx = f(x, index)
        same = np.sign(fx) == np.sign(fa)
        c, fc = np.where(same, a, b), np.where(same, fa, fb)
        b, fb = np.where(same, b, a), np.where(same, fb, fa)
        a, fa = x, fx
        best = np.where(np.abs(fa) < np.abs(fb), a, b)
        margin = (tolerance * np.abs(best) + least) / np.abs(b - a)
        done = ~(margin < 0.5) | (fa == 0) | (fb == 0)
        root[index[done]] = np.where(np.isnan(fx), np.nan, best)[done]
        xi, phi = (a - b) / (c - b), (fa - fb) / (fc - fb)
        t = fa / (fb - fa) * fc / (fb - fc) + (c - a) / (b - a) * fa / (fc - fa) * fb / (fc - fb)
        smooth = (phi**2 < xi) & ((1 - phi) ** 2 < 1 - xi)
        t = np.clip(np.where(smooth, t, 0.5), margin, 1 - margin)
        go = ~done & ~np.isnan(fx)
        index, a, b, fa, fb, t, least = (v[go] for v in (index, a, b, fa, fb, t, least))
    return root


def rising_root(
    f: Function, start: Array, slope: Array | float, low: Array | float, high: Array | float
) -> Array:
    """Where a rising function is zero, by secants from a good start and a guess at its slope.

    The result is -inf where f(low) > 0, inf where f(high) < 0, and NaN where f or `start` is NaN.
    """
    count = len(start)
    root = np.full(count, np.nan)
    index = np.flatnonzero(~np.isnan(start))
    lo, hi, slope = (fill(v, count)[index] for v in (low, high, slope))
    x = np.clip(start[index], lo, hi)
    below, above = np.full(len(x), -np.inf), np.full(len(x), np.inf)
    last_x = last_f = np.full(len(x), np.nan)
    for turn in range(200):
        if not index.size:
            break
        fx = f(x, index)
        below, above = np.where(fx < 0, x, below), np.where(fx > 0, x, above)
        if turn:
            slope = (fx - last_f) / (x - last_x)
        step = np.where(fx == 0, 0, -fx / slope)
        # A secant's error is about the product of its last two steps.
        settled = (fx == 0) | (
            (slope > 0) & (np.abs(step) < 1e-6) & (np.abs(step * (x - last_x)) < 1e-11)
        )
        settled |= (turn == 0) & (np.abs(step) < 1e-14)
        reach = 2.0 ** min(turn, 20)
        ahead = x + np.clip(step, -reach, reach)
        wild = ~((ahead > below) & (ahead < above)) | (turn > 12 and turn % 2 == 0)
        closed = np.isfinite(above - below)
        ahead = np.where(
            wild, np.where(closed, (below + above) / 2, x - np.sign(fx) * reach), ahead
        )
        found = np.where(settled, x + step, np.where(above - below < 1e-13, x, np.nan))
        found = np.where(~settled & (above <= lo), -np.inf, found)
        found = np.where(~settled & (below >= hi), np.inf, found)
        root[index] = found
        go = np.isnan(found) & ~np.isnan(fx)
        state = (index, x, fx, np.clip(ahead, lo, hi), below, above, lo, hi)
        index, last_x, last_f, x, below, above, lo, hi = (v[go] for v in state)
    return root


def bisect(f: Callable[[Array], Array], low: Array, high: Array) -> Array:
    """A sign change of a cheap function between `low` and `high`; `high` where it has none."""
    sign = np.sign(f(low))
    crosses = sign * np.sign(f(high)) < 0
    a, b = low, high
    for _ in range(60 if crosses.any() else 0):
        middle = (a + b) / 2
        same = np.sign(f(middle)) == sign
        a, b = np.where(same, middle, a), np.where(same, b, middle)
    return np.where(crosses, b, high)
