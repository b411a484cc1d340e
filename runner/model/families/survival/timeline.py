"""When subjects enter, and how long they can be followed. Time 0 is the first entry."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from scipy import special

from ....numerics.arrays import Array, Scope

# The end of a study that has none.
NEVER = 1e300


def listed_in(s: Scope, key: str) -> list[Array]:
    return [value for name, value in s.items() if name.startswith(key + "[")]


@dataclass(frozen=True)
class Timeline:
    # Of each stage of entry: its length, and its share of the subjects.
    durations: list[Array]
    shares: list[Array]
    # The time of the analysis, the longest that a subject is followed, and the hazard of loss.
    end: Array
    cap: Array
    loss: Array

    @classmethod
    def of(cls, s: Scope) -> "Timeline":
        durations, shares = listed_in(s, "durations") or [s["accrual"]], [np.ones(())]
        if rates := listed_in(s, "rates"):
            sizes = [duration * rate for duration, rate in zip(durations, rates, strict=True)]
            shares = [size / sum(sizes) for size in sizes]
        end = s.get("end", sum(durations) + s["follow_up"])
        return cls(durations, shares, end, s.get("max_follow_up", np.asarray(np.inf)), s["loss"])

    def stages(self) -> Iterator[tuple[Array, Array, Array]]:
        """The start, length and share of each."""
        start = np.zeros(())
        for duration, share in zip(self.durations, self.shares, strict=True):
            yield start, np.maximum(duration, 1e-300), share
            start = start + duration

    @property
    def accrual(self) -> Array:
        return np.asarray(sum(self.durations))

    @property
    def longest(self) -> Array:
        """The longest follow-up."""
        first = np.zeros(())
        for start, _, share in reversed(list(self.stages())):
            first = np.where(share > 0, start, first)
        return np.asarray(np.minimum(self.end - first, self.cap))

    @property
    def duration(self) -> Array:
        """The time to the analysis, or to the last subject's last day if that is sooner."""
        return np.asarray(np.minimum(self.end, self.accrual + self.cap))

    @property
    def kinks(self) -> list[Array]:
        """The times since entry at which `followed` bends."""
        return [np.maximum(self.end - start - length, 0) for start, length, _ in self.stages()]

    def entered(self, time: Array) -> Array:
        """The share of subjects who enter before a time."""
        parts = (share * np.clip((time - at) / length, 0, 1) for at, length, share in self.stages())
        return np.asarray(sum(parts))

    def entry_rate(self, time: Array) -> Array:
        parts = (
            np.where((time > start) & (time < start + length), share / length, 0)
            for start, length, share in self.stages()
        )
        return np.asarray(sum(parts))

    def entry_at(self, quantile: Array) -> Array:
        if len(self.durations) == 1:
            return np.asarray(self.durations[0] * quantile)
        found, before = np.zeros(()), np.zeros(())
        for _, length, share in self.stages():
            found = found + length * np.clip((quantile - before) / np.maximum(share, 1e-300), 0, 1)
            before = before + share
        return found

    def followed(self, t: Array) -> Array:
        """The chance that nothing censors a subject within a time t of entry."""
        return np.asarray(self.entered(self.end - t) * np.exp(-self.loss * t) * (t <= self.cap))

    def leaving(
        self, rate: Array, since: Array | float = 0, until: Array | float = np.inf
    ) -> Array:
        """The chance of leaving in view at a constant rate, which acts between two times."""
        end, cap = self.end - since, np.maximum(np.minimum(self.cap, until) - since, 0)
        total = np.zeros(())
        for start, length, share in self.stages():
            # The shares of this stage that are seen at all, and that are seen up to the cap.
            seen, capped = (np.clip((time - start) / length, 0, 1) for time in (end, end - cap))
            x = rate * (seen - capped) * length
            early = rate * np.clip(end - start - seen * length, 0, cap)
            during = np.where(x < 1e-3, x / 2 - x**2 / 6 + x**3 / 24, 1 - special.exprel(-x))
            others = during * np.exp(-early) - np.expm1(-early)
            total = total + share * ((seen - capped) * others - capped * np.expm1(-rate * cap))
        return total
