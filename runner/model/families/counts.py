"""Counts: Poisson, with or without dispersion, and negative binomial."""

from abc import abstractmethod
from typing import ClassVar

import numpy as np
from scipy import special

from ...numerics.arrays import Array, Scope
from ...numerics.discrete import (
    mixed_poisson_quantile,
    mixed_poisson_table,
    poisson_quantile,
    poisson_table,
    table_quantile,
    without_tails,
)
from ...numerics.streams import Stream
from .base import TRACE, Outcome, Records, Slopes
from .roles import Drawable, Enumerable, Summarised, frequencies
from .specification import Eta, Setting


class _Counts(Summarised):
    mean_is = "a rate"
    mean_noun, ratio_noun = "rate", "rate ratio"
    counts_events = True
    discrete = True
    draw_cost = 8.0

    def count(self, eta: Eta, s: Scope) -> Array:
        return np.asarray(self.link.mean(eta[0]) * s["exposure"])

    def events(self, eta: Eta, s: Scope) -> Array:
        return self.count(eta, s)

    @abstractmethod
    def mixing(self, eta: Eta, s: Scope) -> Array:
        """Counts are Poisson, around means that vary as a gamma with this squared CV."""

    def draw(self, stream: Stream, eta: Eta, s: Scope) -> Outcome:
        mean, k = self.count(eta, s), self.mixing(eta, s)
        if np.any(k > 0):
            k = np.maximum(k, 1e-14)
            mean = mean * k * stream.draw("standard_gamma", np.nan_to_num(1 / k, nan=1))
        return (stream.draw("poisson", np.minimum(np.nan_to_num(mean), 1e18)),)

    def quantile(self, z: Array, eta: Eta, s: Scope) -> Array:
        return mixed_poisson_quantile(z, self.count(eta, s), self.mixing(eta, s))

    def table(self, eta: Eta, s: Scope) -> Records | None:
        found = mixed_poisson_table(self.count(eta, s), self.mixing(eta, s), 5000)
        return found and Records((found[0],), found[1])


class Poisson(_Counts, Enumerable):
    sentences = "poisson"
    links = ("log", "identity", "power")
    keys: ClassVar = {"exposure": Setting(1), "dispersion": Setting(1)}
    tests = ("lr", "wald", "score", "exact", "rank")
    cost = 2.0

    def moments(self, eta: Eta, s: Scope) -> tuple[Array, Array]:
        mean = self.count(eta, s)
        return mean, np.sqrt(s["dispersion"] * mean)

    def root(self, eta: Eta, s: Scope) -> list[dict[int, Array]]:
        return [{0: self.link.log_slope(eta[0]) * np.sqrt(self.count(eta, s) / s["dispersion"])}]

    def loglik(self, y: Outcome, eta: Eta, s: Scope) -> Slopes:
        mean, slope = np.maximum(self.count(eta, s), 1e-300), self.link.log_slope(eta[0])
        # Measured from the saturated fit, so that large counts keep their digits.
        excess, origin = mean - y[0], np.where(y[0] > 0, y[0], 1)
        value = y[0] * np.log1p(np.maximum((mean - origin) / origin, -1 + 1e-16)) - excess
        gain = slope / s["dispersion"]
        return Slopes(value / s["dispersion"], [-excess * gain], {(0, 0): mean * slope * gain})

    def scale_is_estimated(self, s: Scope) -> bool:
        return bool(np.any(s["dispersion"] != 1))

    def cannot_draw(self, s: Scope) -> str | None:
        if np.any(s["dispersion"] < 1):
            return "a dispersion below 1 does not say how the counts are distributed"
        return None

    def mixing(self, eta: Eta, s: Scope) -> Array:
        return np.asarray((s["dispersion"] - 1) / self.count(eta, s))

    def draws_totals(self, s: Scope) -> bool:
        return not self.scale_is_estimated(s)

    def draw_cell(self, stream: Stream, eta: Eta, s: Scope) -> Records:
        if self.scale_is_estimated(s):
            return super().draw_cell(stream, eta, s)
        mean = np.minimum(np.nan_to_num(stream.subjects * self.count(eta, s)[:, 0]), 1e15)
        if len(mean) == 1 and mean[0] < 1e6:
            return _total(table_quantile(poisson_table(mean[0]), stream.once()), stream.subjects)
        return _total(poisson_quantile(stream.once(), mean), stream.subjects)

    def enumeration_size(self, subjects: float, eta: Eta, s: Scope) -> float:
        return float(13 * np.sqrt(subjects * self.count(eta, s).item()) + 8)

    def enumerate_cell(
        self, subjects: float, eta: Eta, s: Scope, tail: float
    ) -> tuple[Records, Array]:
        totals, mass = without_tails(poisson_table(subjects * self.count(eta, s).item()), tail)
        return _total(totals, subjects), mass


def _total(totals: Array, subjects: float) -> Records:
    return Records((np.maximum(totals, TRACE)[:, None] / subjects,), np.full((1, 1), subjects))


def _rising_factorial(y: Array, k: Array) -> tuple[Array, Array, Array]:
    """The sum over j < y of log(1 + jk), and its first two derivatives in log k."""
    r = 1 / k
    slope = y - r * (special.digamma(y + r) - special.digamma(r))
    # The curvature only steers the search, so a short series for the trigamma function does.
    after, before = (1 / x**2 + 1 / (x + 0.5) - 1 / (12 * (x + 0.5) ** 3) for x in (y + r, r))
    bend = y - slope + r * r * (after - before)
    value = special.gammaln(y + r) - special.gammaln(r) - y * np.log(r)
    first, second = k * y * (y - 1) / 2, k * k * y * (y - 1) * (2 * y - 1) / 6
    near_poisson = (y * k < 1e-3) | (y < 2)
    return (
        np.where(near_poisson, first - second / 2 + k * first**2 / 3, value),
        np.where(near_poisson, first - second + k * first**2, slope),
        np.where(near_poisson, first - 2 * second, bend),
    )


class NegativeBinomial(_Counts):
    links = ("log", "identity")
    keys: ClassVar = {"exposure": Setting(1), "dispersion": Setting(zero_allowed=True)}
    cost = 20.0
    condenses = False

    def moments(self, eta: Eta, s: Scope) -> tuple[Array, Array]:
        mean = self.count(eta, s)
        return mean, np.sqrt(mean * (1 + s["dispersion"] * mean))

    def root(self, eta: Eta, s: Scope) -> list[dict[int, Array]]:
        return [
            {0: self.link.log_slope(eta[0]) / np.sqrt(1 / self.count(eta, s) + s["dispersion"])}
        ]

    def loglik(self, y: Outcome, eta: Eta, s: Scope) -> Slopes:
        """A second predictor, if there is one, is the log of the fitted k over the stated one."""
        mean, slope = np.maximum(self.count(eta, s), 1e-300), self.link.log_slope(eta[0])
        k = np.maximum(s["dispersion"] * (np.exp(eta[1]) if len(eta) > 1 else 1), 1e-100)
        spread = np.log1p(k * mean)
        value = y[0] * (np.log(mean) - spread) - spread / k
        share = mean / (1 + k * mean)
        scores = [(y[0] - mean) * slope / (1 + k * mean)]
        curvature = {(0, 0): share * slope**2}
        if len(eta) > 1:
            total, first, second = _rising_factorial(y[0], k)
            value = value + total
            excess = spread / k - share
            scores.append(first + excess - y[0] * k * share)
            curvature[1, 1] = excess + k * share * (y[0] / (1 + k * mean) - share) - second
        return Slopes(value, scores, curvature)

    def has_nuisance(self, s: Scope) -> bool:
        return bool(np.any(s["dispersion"] > 0))

    def mixing(self, eta: Eta, s: Scope) -> Array:
        return s["dispersion"]

    def condensed(self, records: Records, eta: Eta, s: Scope) -> Records:
        """Estimating k takes every count."""
        return Drawable.condensed(self, records, eta, s)

    def draw_cell(self, stream: Stream, eta: Eta, s: Scope) -> Records:
        return frequencies(*self.draw(stream, eta, s))
