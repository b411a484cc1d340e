"""Power as a function of size and level: the one ending that every formula shares."""

from dataclasses import dataclass
from typing import Literal, Protocol

import numpy as np
from scipy import special

from ..model.sampling.unit import ErrorDf
from ..numerics.arrays import ALL, Array, Index, take
from ..numerics.noncentral import chi2_tail, f_critical, f_tail, t_critical, t_tail, two_t_tails

AS_STATED = np.ones(1)
# Sizes at which error degrees of freedom are 1 but for rounding still count.
_ONE_DF = 1 - 1e-9


class PowerFunction(Protocol):
    def power(
        self, n: Array, alpha: Array, index: Index = ALL, precision: Array = AS_STATED
    ) -> Array:
        """For the rows in `index`, with the variance divided by `precision`; NaN if it has none."""


@dataclass(frozen=True)
class Curve:
    df: int
    # For each boundary, one subject's standardised effect; it is positive towards rejection.
    strengths: tuple[Array, ...]
    # For each boundary, the null's standard deviation over the true one.
    stretches: tuple[Array, ...]
    design_effect: Array
    # "right" is a two-sided test whose rejections in the wrong direction are not counted.
    tails: Literal["one", "both", "right"]
    error_df: ErrorDf | None = None

    @property
    def weakest(self) -> Array:
        return np.asarray(np.minimum(self.strengths[0], self.strengths[-1]))

    def noncentrality(self, n: Array) -> Array:
        """An equivalence has two, so none is given."""
        if len(self.strengths) > 1:
            return np.full(1, np.nan)
        return np.asarray(n * (self.strengths[0] / self.stretches[0]) ** 2)

    def usable_df(self, n: Array, index: Index = ALL) -> Array | None:
        if self.error_df is None:
            return None
        found = self.error_df.at(n, index)
        return np.where(found >= _ONE_DF, found, np.nan)

    def size_of_test(self, alpha: Array) -> Array:
        """The rejections that count when there is no effect."""
        return alpha / 2 if self.tails == "right" else alpha

    def power(
        self, n: Array, alpha: Array, index: Index = ALL, precision: Array = AS_STATED
    ) -> Array:
        shifts = [np.sqrt(n * precision) * take(strength, index) for strength in self.strengths]
        error_df, tail = self.usable_df(n, index), self.size_of_test(alpha)
        if self.tails == "both":
            if error_df is None:
                return chi2_tail(special.chdtri(self.df, alpha), self.df, shifts[0] ** 2)
            return f_tail(f_critical(alpha, self.df, error_df), self.df, error_df, shifts[0] ** 2)
        critical = -special.ndtri(tail) if error_df is None else t_critical(tail, error_df)
        if error_df is not None and self.error_df and self.error_df.noncentral:
            if len(shifts) == 2:
                return two_t_tails(critical, error_df, shifts[0], shifts[1])
            return t_tail(critical, error_df, shifts[0])
        margins = [
            shift - critical * take(stretch, index)
            for shift, stretch in zip(shifts, self.stretches, strict=True)
        ]
        chances = [
            special.ndtr(x) if error_df is None else special.stdtr(error_df, x) for x in margins
        ]
        return np.asarray(np.maximum(sum(chances) - 1, 0) if chances[1:] else chances[0])

    def rough_size(self, power: Array, alpha: Array) -> tuple[Array, Array]:
        """A start for the search, and the slope of probit power against log size there."""
        if self.tails == "both":
            critical = np.sqrt(np.maximum(special.chdtri(self.df, alpha) - self.df + 1, 0))
        else:
            critical = -special.ndtri(self.size_of_test(alpha)) * self.stretches[0]
        shift = np.maximum(critical + special.ndtri(power), 0.1)
        size, extra = (shift / self.weakest) ** 2, critical**2 / 2 if self.error_df else 0
        return size + extra, shift / 2 * np.minimum(1 + extra / size, 2)
