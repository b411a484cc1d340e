"""Random numbers for a batch of simulated studies."""

from functools import cache

import numpy as np
from scipy import special

from .arrays import Array

_STEPS = 1 << 16
_TAIL_STEPS = 64


@cache
def _normal_steps() -> Array:
    return np.asarray(special.ndtri((np.arange(_STEPS) + 0.5) / _STEPS))


class Stream:
    """Each draw has a generator of its own, and fills the first subject of every run first.

    A larger study thus keeps the subjects of a smaller one: common random numbers.
    """

    def __init__(self, key: tuple[int, ...], runs: int, subjects: int) -> None:
        self.key, self.runs, self.subjects = key, runs, subjects
        self._draws = 0

    def _generator(self) -> np.random.Generator:
        self._draws += 1
        seed = np.random.SeedSequence(self.key[0], spawn_key=(*self.key[1:], self._draws))
        return np.random.Generator(np.random.SFC64(seed))

    def draw(self, method: str, *settings: Array) -> Array:
        """(runs, subjects) from one of the methods of NumPy's generator."""
        turned = (np.atleast_2d(setting).T for setting in settings)
        drawn = getattr(self._generator(), method)(*turned, size=(self.subjects, self.runs))
        return np.ascontiguousarray(drawn.T, dtype=float)

    def latent(self) -> Array:
        """Standard normals for covariates, several times as fast as `draw` gives them.

        They come from a table, so their distribution function is off by under 1e-5; beyond 3.1
        standard deviations, where the table is coarse, they are exact.
        """
        count = self.subjects * self.runs
        bits = self._generator().bit_generator.random_raw(-(-count // 4))
        steps = bits.astype("<u8", copy=False).view("<u2")[:count].reshape(-1, self.runs)
        normals = _normal_steps().take(np.ascontiguousarray(steps.T), mode="wrap")
        # Unsigned numbers wrap round, which brings the two tails together.
        far = np.flatnonzero(steps + _TAIL_STEPS < 2 * _TAIL_STEPS)
        within = np.clip(self._generator().random(len(far)), 1e-11, 1 - 1e-11)
        subject, run = np.divmod(far, self.runs)
        normals[run, subject] = special.ndtri((steps[subject, run] + within) / _STEPS)
        return normals

    def once(self) -> Array:
        """One uniform number for each run, never 0."""
        return np.maximum(self._generator().random(self.runs), 1e-17)

    def part(self, position: int, subjects: int) -> "Stream":
        return Stream((*self.key, position), self.runs, subjects)
