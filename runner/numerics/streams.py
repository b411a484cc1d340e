"""Random numbers for a batch of simulated studies."""

import numpy as np

from .arrays import Array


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

    def once(self) -> Array:
        """One uniform number for each run, never 0."""
        return np.maximum(self._generator().random(self.runs), 1e-17)

    def part(self, position: int, subjects: int) -> "Stream":
        return Stream((*self.key, position), self.runs, subjects)
