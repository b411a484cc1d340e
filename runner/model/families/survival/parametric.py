"""The exponential and Weibull families."""

from collections.abc import Collection, Sequence
from typing import ClassVar

import numpy as np

from ....expressions.tree import Expr
from ....numerics.arrays import Array, Scope
from ....study.types import ModelSpec
from ..base import TRACE, Outcome, Records, Slopes
from ..links import Link
from ..specification import Eta, Setting
from .base import TIMES, Survival
from .timeline import Timeline


class _PowerOfTime(Survival):
    """The cumulative hazard is the mean times a power of time."""

    def hazard(self, eta: Eta) -> Array:
        return np.clip(self.link.mean(eta[0]), 1e-280, 1e280)

    def cumulative_hazard(self, t: Array, eta: Eta, s: Scope) -> Array:
        return np.asarray(self.hazard(eta) * t ** self.shape(eta, s))

    def hazard_at(self, t: Array, eta: Eta, s: Scope) -> Array:
        return np.asarray(self.shape(eta, s) * self.hazard(eta) * t ** (self.shape(eta, s) - 1))

    def time_of(self, cumulative: Array, eta: Eta, s: Scope) -> Array:
        return np.asarray((cumulative / self.hazard(eta)) ** (1 / self.shape(eta, s)))


class Exponential(_PowerOfTime):
    links = ("log", "identity")
    keys: ClassVar = TIMES
    mean_is = "a hazard"
    mean_noun, ratio_noun = "hazard", "hazard ratio"
    cost = 1.5
    condenses = True

    def events(self, eta: Eta, s: Scope) -> Array:
        hazard = self.hazard(eta)
        total = hazard + s["loss"]
        return np.asarray(hazard / total * Timeline.of(s).leaving(total))

    def root(self, eta: Eta, s: Scope) -> list[dict[int, Array]]:
        return [{0: self.link.log_slope(eta[0]) * np.sqrt(self.events(eta, s))}]

    def loglik(self, y: Outcome, eta: Eta, s: Scope) -> Slopes:
        hazard, slope = self.hazard(eta), self.link.log_slope(eta[0])
        cumulative = hazard * y[1]
        value = y[0] * np.log(hazard) - cumulative
        return Slopes(value, [(y[0] - cumulative) * slope], {(0, 0): cumulative * slope**2})

    def expected(self, eta: Eta, s: Scope) -> Records:
        events = self.events(eta, s)
        return Records((events[..., None], (events / self.hazard(eta))[..., None]), np.ones(1))

    def condensed(self, records: Records, eta: Eta, s: Scope) -> Records:
        subjects = records.weight[0].sum()
        events, time = (np.vecdot(y, records.weight)[:, None] / subjects for y in records.y)
        return Records((np.maximum(events, TRACE / subjects), time), np.full((1, 1), subjects))


class Weibull(_PowerOfTime):
    """A shape that names a parameter is a second predictor."""

    links = ("log",)
    keys: ClassVar = {**TIMES, "shape": Setting()}
    mean_is = "a hazard coefficient"
    mean_noun, ratio_noun = "hazard coefficient", "hazard ratio"
    cost = 2.0

    def __init__(
        self, spec: ModelSpec, link: Link, means: Sequence[Expr], parameters: Collection[str]
    ) -> None:
        super().__init__(spec, link, means, parameters)
        self.width = self.outcome_nodes // 2
        if not self.settings["shape"].names.isdisjoint(parameters):
            self.predictors += (self.settings.pop("shape"),)
            self.cost = 5.0

    def shape(self, eta: Eta, s: Scope) -> Array:
        return eta[1] if len(eta) > 1 else s["shape"]

    def valid(self, eta: Eta, s: Scope) -> Array:
        return np.asarray(super().valid(eta, s) & (self.shape(eta, s) > 0))

    def events(self, eta: Eta, s: Scope) -> Array:
        return np.asarray(self._times(eta, s)[1].sum(axis=-1))

    def root(self, eta: Eta, s: Scope) -> list[dict[int, Array]]:
        """The information is the mean, over events, of the log hazard's gradient squared."""
        t, event, _ = self._times(eta, s)
        chance = event.sum(axis=-1)
        first = {0: self.link.log_slope(eta[0]) * np.sqrt(chance)}
        if len(eta) == 1:
            return [first]
        log_time = np.log(t)
        centre = (event * log_time).sum(axis=-1) / np.maximum(chance, 1e-300)
        spread = (event * (log_time - centre[..., None]) ** 2).sum(axis=-1)
        return [first | {1: (1 / eta[1] + centre) * np.sqrt(chance)}, {1: np.sqrt(spread)}]

    def loglik(self, y: Outcome, eta: Eta, s: Scope) -> Slopes:
        k, slope, log_time = self.shape(eta, s), self.link.log_slope(eta[0]), np.log(y[1])
        log_hazard = eta[0] if self.link.name == "log" else np.log(self.hazard(eta))
        log_cumulative = log_hazard + k * log_time
        cumulative = np.exp(log_cumulative)
        residual = y[0] - cumulative
        scores, curvature = [residual * slope], {(0, 0): cumulative * slope**2}
        if len(eta) > 1:
            scores.append(y[0] / k + residual * log_time)
            curvature[0, 1] = cumulative * slope * log_time
            curvature[1, 1] = y[0] / k**2 + cumulative * log_time**2
        return Slopes(y[0] * (log_cumulative + np.log(k)) - cumulative, scores, curvature)

    def expected(self, eta: Eta, s: Scope) -> Records:
        t, event, censored = self._times(eta, s)
        return Records((event / np.maximum(event + censored, 1e-300), t), event + censored)
