"""Times to an event, censored by loss and by the end of the study. An outcome is (event, time)."""

from abc import abstractmethod
from collections.abc import Collection, Iterator, Sequence
from typing import ClassVar

import numpy as np
from scipy import special

from ...expressions.tree import Expr, number
from ...numerics.arrays import Array, Scope
from ...numerics.quadrature import tanh_sinh
from ...numerics.streams import Stream
from ...study.types import ModelSpec
from .base import TRACE, Outcome, Records, Slopes
from .links import Link
from .roles import Contrasted, Drawable, cell_table
from .specification import Eta, Setting

_TIMES = {key: Setting(0, zero_allowed=True) for key in ("accrual", "follow_up", "loss")}


class Survival(Drawable, Contrasted):
    sentences = "survival"
    tests = ("lr", "wald", "score", "logrank")
    counts_events = True
    latent_icc = True
    outcome_nodes = 270
    draw_cost = 2.0

    def __init__(
        self, spec: ModelSpec, link: Link, means: Sequence[Expr], parameters: Collection[str]
    ) -> None:
        super().__init__(spec, link, means, parameters)
        if spec.settings.keys().isdisjoint(("accrual", "follow_up")):
            self.settings["follow_up"] = number(1e300)

    @abstractmethod
    def shape(self, eta: Eta, s: Scope) -> Array: ...

    def faults(self, s: Scope) -> Iterator[tuple[Array, str]]:
        remedy = "make one positive, or remove both for a study without an end"
        unseen = (s["accrual"] == 0) & (s["follow_up"] == 0)
        yield unseen, f"accrual and follow_up are both 0, so nobody is followed; {remedy}"

    def hazard(self, eta: Eta) -> Array:
        return np.clip(self.link.mean(eta[0]), 1e-280, 1e280)

    def log_contrast(self, eta: Eta, s: Scope) -> Array:
        """NaN unless the hazards are proportional."""
        shape = np.atleast_2d(self.shape(eta, s))
        same = np.isclose(shape, shape[:, :1], rtol=1e-9)
        return np.where(same, np.log(self.hazard(eta)), np.nan)

    def cumulative_hazard(self, t: Array, eta: Eta, s: Scope) -> Array:
        return np.asarray(self.hazard(eta) * t ** self.shape(eta, s))

    def hazard_at(self, t: Array, eta: Eta, s: Scope) -> Array:
        return np.asarray(self.shape(eta, s) * self.cumulative_hazard(t, eta, s) / t)

    def followed(self, t: Array, s: Scope) -> Array:
        """The chance that neither loss nor the study's end censors a subject before time t."""
        entered = (s["accrual"] + s["follow_up"] - t) / np.maximum(s["accrual"], 1e-300)
        return np.asarray(np.clip(entered, 0, 1) * np.exp(-s["loss"] * t))

    def horizon(self, eta: Eta, s: Scope) -> Array:
        """The time by which next to nobody is at risk."""
        last_event = (40 / self.hazard(eta)) ** (1 / self.shape(eta, s))
        return np.asarray(
            np.minimum(np.minimum(last_event, 40 / s["loss"]), s["accrual"] + s["follow_up"])
        )

    def panels(self, eta: Eta, s: Scope) -> Array:
        """Times, (rows, edges), between which all is smooth. Arrays come as (rows, cells, 1)."""
        ends = self.horizon(eta, s)
        end = ends.max(axis=1, keepdims=True)
        # The cumulative hazard halves from each panel to the one before.
        shape = np.atleast_3d(self.shape(eta, s)).min(axis=1, keepdims=True)
        graded = end * 0.5 ** (np.arange(25) / shape)
        parts = [0 * end, graded, ends, np.minimum(s["follow_up"], ends)]
        edges = np.hstack([part.reshape(len(part), -1) + 0 * end[:, 0] for part in parts])
        return np.sort(edges, axis=1)

    def _times(self, eta: Eta, s: Scope) -> tuple[Array, Array, Array]:
        """Quadrature over time: the times, and the chances of an event and of censoring at each."""
        arrays = (self.hazard(eta), self.shape(eta, s), s["accrual"], s["follow_up"], s["loss"])
        w, k, accrual, follow_up, loss = (a[..., None] for a in np.broadcast_arrays(*arrays))
        end = self.horizon(eta, s)[..., None] + 0 * w
        # In the variable t^c the hazard has no pole at 0.
        c = np.minimum(k, 1)
        turn, end = np.minimum(follow_up, end) ** c, end**c
        nodes, weights = tanh_sinh(0.09, 2.97)
        v = np.concatenate([turn * nodes, turn + (end - turn) * nodes], axis=-1)
        dv = np.concatenate([turn * weights, (end - turn) * weights], axis=-1)
        t = np.maximum(v ** (1 / c), 1e-300)
        cumulative = w * t**k
        alive = np.exp(-cumulative - loss * t) * dv / (c * np.maximum(v, 1e-300))
        closing = np.where(np.arange(v.shape[-1]) >= len(nodes), 1 / np.maximum(accrual, 1e-300), 0)
        followed = np.clip(1 - (t - follow_up) * closing, 0, 1)
        last = np.minimum(np.maximum(follow_up, 1e-300), (700 / w) ** (1 / k))
        remaining = np.exp(-w * last**k - loss * last) * (accrual == 0)
        return (
            np.concatenate([t, last], axis=-1),
            np.concatenate([alive * k * cumulative * followed, 0 * last], axis=-1),
            np.concatenate([alive * t * loss * followed + alive * t * closing, remaining], axis=-1),
        )

    def outcomes(self, eta: Eta, s: Scope) -> Records:
        t, event, censored = self._times(eta, s)
        y = (np.repeat([1.0, 0.0], t.shape[-1]), np.concatenate([t, t], axis=-1))
        return Records(y, np.concatenate([event, censored], axis=-1))

    def table(self, eta: Eta, s: Scope) -> Records:
        return cell_table(self.outcomes(eta, s))

    def _time_of(self, cumulative: Array, eta: Eta, s: Scope) -> Array:
        return np.asarray((cumulative / self.hazard(eta)) ** (1 / self.shape(eta, s)))

    def quantile(self, z: Array, eta: Eta, s: Scope) -> Array:
        return self._time_of(-special.log_ndtr(-z), eta, s)

    def draw(self, stream: Stream, eta: Eta, s: Scope) -> Outcome:
        return self.observed(stream, self._time_of(stream.draw("standard_exponential"), eta, s), s)

    def observed(self, stream: Stream, y: Array, s: Scope) -> Outcome:
        end = s["follow_up"]
        if np.any(s["accrual"]):
            end = end + s["accrual"] * stream.draw("random")
        if np.any(s["loss"]):
            end = np.minimum(end, stream.draw("standard_exponential") / s["loss"])
        return (y <= end).astype(float), np.maximum(np.minimum(y, end), 1e-300)


class Exponential(Survival):
    links = ("log", "identity")
    keys: ClassVar = _TIMES
    mean_is = "a hazard"
    cost = 1.5
    condenses = True

    def shape(self, eta: Eta, s: Scope) -> Array:
        return np.ones(())

    def events(self, eta: Eta, s: Scope) -> Array:
        hazard = self.hazard(eta)
        total = hazard + s["loss"]
        x, early = total * s["accrual"], total * s["follow_up"]
        during = np.where(x < 1e-3, x / 2 - x**2 / 6 + x**3 / 24, 1 - special.exprel(-x))
        return np.asarray(hazard / total * (during * np.exp(-early) - np.expm1(-early)))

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


class Weibull(Survival):
    """A shape that names a parameter is a second predictor."""

    links = ("log",)
    keys: ClassVar = {**_TIMES, "shape": Setting()}
    mean_is = "a hazard coefficient"
    width = 135
    cost = 2.0

    def __init__(
        self, spec: ModelSpec, link: Link, means: Sequence[Expr], parameters: Collection[str]
    ) -> None:
        super().__init__(spec, link, means, parameters)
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
