"""Random numbers for a batch of simulated studies."""

from functools import cache

import numpy as np
from scipy import special

from .arrays import Array

_STEPS = 1 << 16
_TAIL_STEPS = 64
# Subjects drawn side by side, which spares a slow transposition.
_ABREAST = 32


@cache
def _normal_steps() -> Array:
    return np.asarray(special.ndtri((np.arange(_STEPS) + 0.5) / _STEPS))


class Stream:
    """Each draw has a generator of its own, and fills the first subjects of every run first.

    A larger study thus keeps the subjects of a smaller one: common random numbers.
    """

    def __init__(self, key: tuple[int, ...], runs: int, subjects: int) -> None:
        self.key, self.runs, self.subjects = key, runs, subjects
        self._shape = (-(-subjects // _ABREAST), runs, _ABREAST)
        self._draws = 0

    def _generator(self) -> np.random.Generator:
        self._draws += 1
        seed = np.random.SeedSequence(self.key[0], spawn_key=(*self.key[1:], self._draws))
        return np.random.Generator(np.random.SFC64(seed))

    def _by_run(self, drawn: Array) -> Array:
        return drawn.transpose(1, 0, 2).reshape(self.runs, -1)[:, : self.subjects]

    def draw(self, method: str, *settings: Array) -> Array:
        """(runs, subjects) from one of the methods of NumPy's generator."""
        sampler = getattr(self._generator(), method)
        if not settings:
            return self._by_run(sampler(size=self._shape))
        turned = (np.atleast_2d(setting).T for setting in settings)
        return np.ascontiguousarray(sampler(*turned, (self.subjects, self.runs)).T, dtype=float)

    def trials(self, chance: Array) -> Array:
        """1 with each chance, which is kept to nine decimals."""
        bits = self._generator().bit_generator.random_raw(int(np.prod(self._shape)) // 2)
        steps = self._by_run(bits.astype("<u8", copy=False).view("<u4").reshape(self._shape))
        return (steps.astype(chance.dtype) < chance * 2.0**32).astype(float)

    def latent(self) -> Array:
        """Standard normals for covariates, several times as fast as `draw` gives them.

        They come from a table, so their distribution function is off by under 1e-5. Beyond 3.1
        standard deviations, where the table is coarse, they are exact.
        """
        bits = self._generator().bit_generator.random_raw(int(np.prod(self._shape)) // 4)
        steps = bits.astype("<u8", copy=False).view("<u2")
        normals = _normal_steps().take(self._by_run(steps.reshape(self._shape)), mode="wrap")
        # Unsigned numbers wrap round, which brings the two tails together.
        far = np.flatnonzero(steps + _TAIL_STEPS < 2 * _TAIL_STEPS)
        within = np.clip(self._generator().random(len(far)), 1e-11, 1 - 1e-11)
        exact = special.ndtri((steps[far] + within) / _STEPS)
        block, run, place = np.unravel_index(far, self._shape)
        subject = block * _ABREAST + place
        kept = subject < self.subjects
        normals[run[kept], subject[kept]] = exact[kept]
        return normals

    def tally(self, chances: Array) -> Array:
        """How many subjects of each run have each outcome. `chances` is (runs or 1, outcomes)."""
        chances = np.maximum(np.nan_to_num(chances), 0)
        chances = chances / chances.sum(axis=1, keepdims=True)
        chances = np.broadcast_to(chances, (self.runs, chances.shape[1]))
        return self._generator().multinomial(self.subjects, chances).astype(float)

    def once(self) -> Array:
        """One uniform number for each run, never 0."""
        return np.maximum(self._generator().random(self.runs), 1e-17)

    def part(self, position: int, subjects: int) -> "Stream":
        return Stream((*self.key, position), self.runs, subjects)
