"""Find the first root in one direction, with no bracket and on an unknown domain."""

import numpy as np

from .arrays import Array
from .roots import Function, refine


def first_root(
    f: Function,
    origin: Array,
    height: Array,
    step: Array,
    *,
    tolerance: float = 1e-14,
    residual: Array | float = np.inf,
) -> Array:
    """Walk from `origin`, where f is `height`, in growing steps; NaN where no root is met.

    f is NaN outside its domain, whose edge the walk closes in on. Where |f| dips between steps, the
    dip is searched too. A sign change that leaves |f| above `residual` is a pole, not a root.
    """
    count = len(origin)
    ends, heights = np.full((2, count), np.nan), np.full((2, count), np.nan)
    index = np.flatnonzero(np.isfinite(origin + step) & ~np.isnan(height))
    x, fx, step = origin[index], height[index], step[index]
    back, f_back = x, fx
    edge = np.full(len(x), np.nan)
    for turn in range(110):
        if not index.size:
            break
        ahead = np.where(np.isnan(edge), x + step, (x + edge) / 2)
        fa = f(ahead, index)
        inside = ~np.isnan(fa)
        crossed = inside & (np.sign(fa) != np.sign(fx))
        start, f_start, end, f_end = x.copy(), fx.copy(), ahead.copy(), fa.copy()
        nearest = np.abs(fx) * (1 + 1e-6)
        dip = np.flatnonzero(~crossed & (nearest < np.abs(fa)) & (nearest < np.abs(f_back)))
        if dip.size:
            end[dip], f_end[dip] = _cross_in_dip(f, index[dip], back[dip], ahead[dip], fx[dip])
            start[dip], f_start[dip] = back[dip], f_back[dip]
            crossed[dip] = ~np.isnan(end[dip])
        ends[:, index[crossed]] = start[crossed], end[crossed]
        heights[:, index[crossed]] = f_start[crossed], f_end[crossed]
        back, f_back = np.where(inside, x, back), np.where(inside, fx, f_back)
        x, fx = np.where(inside, ahead, x), np.where(inside, fa, fx)
        edge = np.where(inside, edge, ahead)
        step = step * (2 if turn < 12 else 8)
        spent = np.where(np.isnan(edge), turn > 32, np.abs(edge - x) <= 1e-13 * np.abs(x))
        go = ~crossed & ~spent
        index, x, fx, back, f_back, edge, step = (
            v[go] for v in (index, x, fx, back, f_back, edge, step)
        )
    root = refine(f, ends, heights, tolerance)
    found = np.flatnonzero(~np.isnan(root))
    if found.size and np.isfinite(residual).any():
        allowed = np.broadcast_to(residual, count)[found]
        root[found[~(np.abs(f(root[found], found)) <= allowed)]] = np.nan
    return root


def _cross_in_dip(
    f: Function, index: Array, a: Array, b: Array, side: Array
) -> tuple[Array, Array]:
    """Golden-section search between a and b for a point where f has lost the sign of `side`."""
    golden = (np.sqrt(5) - 1) / 2
    sign = np.sign(side)
    where, height = np.full(len(a), np.nan), np.full(len(a), np.nan)
    kept = a + golden * (b - a)
    f_kept = f(kept, index)
    for _ in range(24):
        new = np.isnan(where) & (sign * f_kept <= 0)
        where, height = np.where(new, kept, where), np.where(new, f_kept, height)
        if not np.isnan(where).any():
            break
        probe = a + b - kept
        f_probe = f(probe, index)
        better = sign * f_probe < sign * f_kept
        worse = np.where(better, kept, probe)
        kept, f_kept = np.where(better, probe, kept), np.where(better, f_probe, f_kept)
        near_a = np.abs(worse - a) < np.abs(kept - a)
        a, b = np.where(near_a, worse, a), np.where(near_a, b, worse)
    return where, height


def start_inside(f: Function, first: Array, low: Array, high: Array) -> tuple[Array, Array]:
    """A point between `low` and `high` where f exists, trying `first` first, and f there."""
    bounded = np.isfinite(high - low)
    shares = (0.5, 0.25, 0.75, 0.1, 0.9, 0.01, 0.99, 1e-3, 1e-4, 1e-6, 0.4, 0.6)
    points = (0.5, -0.5, 1.5, 0.05, 10, -10, 0.95, 1e-3, 1e3, -1e3, 1e6, 1e-6)
    x, height = first.copy(), f(first, np.arange(len(first)))
    for share, point in zip(shares, points, strict=True):
        index = np.flatnonzero(~np.isfinite(height))
        if not index.size:
            break
        x[index] = np.where(bounded, low + share * (high - low), point)[index]
        height[index] = f(x[index], index)
    return x, height
