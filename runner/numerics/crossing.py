"""The chances that a standardised Brownian motion crosses bounds, by recursive integration.

Many designs go at once. Arrays are (designs,) for one look, and (designs, looks) for all.
"""

from dataclasses import dataclass

import numpy as np
from scipy import special

from .arrays import BLOCK, Array, blocks, take
from .quadrature import legendre, normal_density

# Beyond this many standard deviations there is no mass to speak of.
REACH = 7.0


@dataclass(frozen=True)
class Paths:
    """Those still running after a look: their z at Gauss-Legendre nodes, and their mass."""

    z: Array
    mass: Array
    # (designs, 1): the look's fraction.
    t: Array

    @classmethod
    def start(cls) -> "Paths":
        return cls(np.zeros((1, 1)), np.ones((1, 1)), np.zeros((1, 1)))

    def _step(self, bound: Array, t: Array) -> Array:
        """The standardised increment that takes each path to the bound."""
        t = t[:, None]
        return np.asarray(
            (bound[:, None] * np.sqrt(t) - self.z * np.sqrt(self.t)) / np.sqrt(t - self.t)
        )

    def beyond(self, bound: Array, t: Array, side: int = 1) -> Array:
        """The chance of running until t, and then lying above the bound; below it for side -1."""
        return np.asarray((self.mass * special.ndtr(-side * self._step(bound, t))).sum(axis=1))

    def bound_for(self, chance: Array, t: Array, side: int = 1) -> Array:
        """The inverse of `beyond`, by Newton's method on its logarithm, which is concave."""
        usable = (chance > 0) & (chance < self.mass.sum(axis=1) * (1 - 1e-9))
        # With nothing stopped before, this would be the bound; it can only lie further in.
        bound = first = -side * special.ndtri(np.where(usable, chance, 0.5))
        for _ in range(60):
            found = self.beyond(bound, t, side)
            density = (self.mass * normal_density(self._step(bound, t))).sum(axis=1)
            step = np.log(found / chance) * found / density * np.sqrt(1 - self.t[:, 0] / t)
            step = np.where(usable, np.clip(np.nan_to_num(step, nan=-1), -1, 1), 0)
            bound = bound + side * step
            if not (np.abs(step) > 1e-7).any():
                break
        # So far out, what stopped before is as nothing.
        bound = np.where(np.abs(first) > 12, first, bound)
        return np.where(usable, bound, side * np.where(chance > 0, -np.inf, np.inf))

    def between(
        self, low: Array, high: Array, t: Array, next_t: Array, top: float = REACH
    ) -> "Paths":
        """Those that go on after the look at t. `top` is how far up they are followed."""
        low = np.clip(np.nan_to_num(low), -REACH, top)[:, None]
        width = np.maximum(np.minimum(np.nan_to_num(high), top)[:, None] - low, 0)
        t, gap = t[:, None], t[:, None] - self.t
        # The nodes must resolve the steps both to this look and from it.
        sharpness = np.sqrt(t / gap + t / (next_t[:, None] - t))
        nodes, weights = legendre(4 * int(np.nanmax(1.5 * width * sharpness, initial=0) / 4 + 3))
        z = low + width * nodes
        arrival, departure = z * np.sqrt(t / gap), self.z * np.sqrt(self.t / gap)
        count = max(len(arrival), len(departure), len(self.mass))
        density = np.empty((count, len(nodes)))
        for block in blocks(count, BLOCK // (8 * len(nodes) * self.z.shape[1])):
            steps = take(arrival, block)[:, :, None] - take(departure, block)[:, None]
            kernel = np.exp(np.multiply(steps, -0.5 * steps, out=steps), out=steps)
            density[block] = (kernel @ take(self.mass, block)[:, :, None])[:, :, 0]
        return Paths(z, density * np.sqrt(t / gap / (2 * np.pi)) * width * weights, t)


def crossings(t: Array, low: Array, high: Array, top: float = REACH) -> tuple[Array, Array]:
    """The chances of first leaving by the upper bound at each look, and by the lower."""
    paths, above, below = Paths.start(), [], []
    low = np.minimum(low, high)
    for k in range(t.shape[1]):
        above.append(paths.beyond(high[:, k], t[:, k]))
        below.append(paths.beyond(low[:, k], t[:, k], -1))
        if k + 1 < t.shape[1]:
            paths = paths.between(low[:, k], high[:, k], t[:, k], t[:, k + 1], top)
    return np.stack(np.broadcast_arrays(*above), 1), np.stack(np.broadcast_arrays(*below), 1)
