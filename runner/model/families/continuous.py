"""Continuous outcomes: normal, gamma, and any asymptotically normal estimate."""

from collections.abc import Collection, Sequence
from typing import ClassVar

import numpy as np
from scipy import special

from ...errors import refusal
from ...expressions.tree import Expr, call
from ...numerics.arrays import Array, Scope
from ...numerics.quadrature import normal_density
from ...numerics.quantiles import gamma_quantile
from ...numerics.streams import Stream
from ...study.types import ModelSpec
from .base import MeanVariance, Outcome, Records, Slopes
from .links import Link
from .roles import ClusterMeans, Summarised, two_records
from .specification import Eta, Setting


class Gaussian(MeanVariance):
    span = (-np.inf, np.inf)

    def sd(self, s: Scope) -> Array:
        return s["sd"]

    def moments(self, eta: Eta, s: Scope) -> tuple[Array, Array]:
        return self.link.mean(eta[0]), self.sd(s)

    def root(self, eta: Eta, s: Scope) -> list[dict[int, Array]]:
        return [{0: self.link.slope(eta[0]) / self.sd(s)}]

    def loglik(self, y: Outcome, eta: Eta, s: Scope) -> Slopes:
        z, root = (y[0] - self.link.mean(eta[0])) / self.sd(s), self.root(eta, s)[0][0]
        return Slopes(-0.5 * z * z, [z * root], {(0, 0): root * root})


class Normal(Gaussian, Summarised, ClusterMeans):
    sentences = "normal"
    links = ("identity", "log", "power")
    keys: ClassVar = {key: Setting(required=False) for key in ("sd", "variance", "variance_df")}
    mean_is = "a mean"
    mean_noun, ratio_noun = "mean", "ratio of means"
    tests = ("f", "t", "lr", "wald", "score", "rank")
    free_variance = True

    def __init__(
        self, spec: ModelSpec, link: Link, means: Sequence[Expr], parameters: Collection[str]
    ) -> None:
        super().__init__(spec, link, means, parameters)
        if ("sd" in self.settings) == ("variance" in self.settings):
            place = spec.places.get("variance", spec.places[""])
            raise refusal(
                place, "a normal model needs exactly one of 'sd' and 'variance'; give one"
            )
        self.settings = {"sd": self.settings.get("sd") or call("sqrt", self.settings["variance"])}

    def draw(self, stream: Stream, eta: Eta, s: Scope) -> Outcome:
        return (self.quantile(stream.draw("standard_normal"), eta, s),)

    def quantile(self, z: Array, eta: Eta, s: Scope) -> Array:
        return np.asarray(self.link.mean(eta[0]) + s["sd"] * z)

    def draws_totals(self, s: Scope) -> bool:
        return True

    def draw_cell(self, stream: Stream, eta: Eta, s: Scope) -> Records:
        n = stream.subjects
        error = s["sd"] / np.sqrt(n)
        mean = self.link.mean(eta[0]) + error * special.ndtri(stream.once())[:, None]
        squares = special.chdtri(max(n - 1, 1), stream.once())[:, None] * (n > 1)
        return two_records(mean, error * np.sqrt(squares), n)

    def draw_cluster_means(
        self, stream: Stream, eta: Eta, s: Scope, size: Array, icc: Array
    ) -> Array:
        return self.draw(stream, eta, {"sd": s["sd"] * np.sqrt(icc + (1 - icc) / size)})[0]


class Estimate(Gaussian):
    sentences = "estimate"
    links = ("identity",)
    keys: ClassVar = {"sd": Setting()}
    mean_is = "an estimate"
    mean_noun = "true value"
    tests = ("wald", "lr")


class Gamma(Summarised):
    sentences = "gamma"
    links = ("log", "identity", "power")
    keys: ClassVar = {"cv": Setting()}
    mean_is = "a mean"
    mean_noun, ratio_noun = "mean", "ratio of means"
    cost = 1.5
    draw_cost = 2.5

    def moments(self, eta: Eta, s: Scope) -> tuple[Array, Array]:
        mean = self.link.mean(eta[0])
        return mean, mean * s["cv"]

    def root(self, eta: Eta, s: Scope) -> list[dict[int, Array]]:
        return [{0: self.link.log_slope(eta[0]) / s["cv"]}]

    def loglik(self, y: Outcome, eta: Eta, s: Scope) -> Slopes:
        mean, root = self.link.mean(eta[0]), self.root(eta, s)[0][0]
        excess = y[0] / mean - 1
        value = -(excess + np.log(mean)) / s["cv"] ** 2
        return Slopes(value, [excess * root / s["cv"]], {(0, 0): root * root})

    def scale_is_estimated(self, s: Scope) -> bool:
        return True

    def draw(self, stream: Stream, eta: Eta, s: Scope) -> Outcome:
        shape = s["cv"] ** -2.0
        return (self.link.mean(eta[0]) * stream.draw("standard_gamma", shape) / shape,)

    def quantile(self, z: Array, eta: Eta, s: Scope) -> Array:
        shape = np.asarray(s["cv"] ** -2.0)
        return np.asarray(self.link.mean(eta[0]) * gamma_quantile(z, shape) / shape)

    def table(self, eta: Eta, s: Scope) -> Records:
        z = np.linspace(-7, 7, 57)[None, :]
        return Records((self.quantile(z, eta, s),), normal_density(z))
