"""Binary outcomes."""

import numpy as np
from scipy import special

from ...numerics.arrays import Array, Scope, stack_last
from ...numerics.streams import Stream
from .base import Outcome, Records, Slopes
from .roles import ClusterMeans, Finite
from .single_precision import Kernel
from .specification import Eta

_TINY = 1e-300


class Binomial(Finite, ClusterMeans):
    sentences = "binomial"
    links = ("logit", "probit", "cloglog", "log", "identity", "arcsine")
    mean_is = "a probability"
    mean_noun, ratio_noun = "probability", "risk ratio"
    span = (0, 1)
    tests = ("lr", "wald", "score", "exact", "rank")

    def root(self, eta: Eta, s: Scope) -> list[dict[int, Array]]:
        variance = self.link.mean(eta[0]) * self.link.complement(eta[0])
        return [{0: self.link.slope(eta[0]) / np.sqrt(np.maximum(variance, _TINY))}]

    def loglik(self, y: Outcome, eta: Eta, s: Scope) -> Slopes:
        if self.link.name == "logit":
            return _logistic(y[0], eta[0])
        p, q = (np.maximum(f(eta[0]), _TINY) for f in (self.link.mean, self.link.complement))
        slope = self.link.slope(eta[0])
        # The logarithm of the larger chance comes from the smaller, which keeps its digits.
        small = np.minimum(p, q)
        share = np.where(p < q, y[0], 1 - y[0])
        value = share * np.log(small) + (1 - share) * np.log1p(-small)
        gain = slope / (p * q)
        return Slopes(value, [(y[0] * q - (1 - y[0]) * p) * gain], {(0, 0): slope * gain})

    @property
    def kernel(self) -> Kernel | None:
        return Kernel(lambda y: 1 - 2 * y, _signed_logistic) if self.link.name == "logit" else None

    def outcomes(self, eta: Eta, s: Scope) -> Records:
        chances = stack_last([self.link.mean(eta[0]), self.link.complement(eta[0])])
        return Records((np.array([1.0, 0.0]),), chances)

    def expected(self, eta: Eta, s: Scope) -> Records:
        return Records((self.link.mean(eta[0])[..., None],), np.ones(1))

    def draw(self, stream: Stream, eta: Eta, s: Scope) -> Outcome:
        # Seven digits of a chance are plenty, and the logit's come four times as fast.
        single = self.link.name == "logit"
        chance = self.link.mean(eta[0].astype(np.float32) if single else eta[0])
        return (stream.trials(chance),)

    def quantile(self, z: Array, eta: Eta, s: Scope) -> Array:
        return np.asarray(z > -special.ndtri(self.link.mean(eta[0])), dtype=float)

    def draw_cluster_means(
        self, stream: Stream, eta: Eta, s: Scope, size: Array, icc: Array
    ) -> Array:
        """Beta-binomial. A fractional size is rounded up or down at random."""
        p, precision = self.link.mean(eta[0]), 1 / np.clip(icc, 1e-12, 1 - 1e-6) - 1
        own = stream.draw("beta", p * precision, (1 - p) * precision)
        whole = np.floor(size + stream.draw("random"))
        return np.asarray(stream.draw("binomial", whole.astype(np.int64), own) / whole)


def _logistic(y: Array, eta: Array) -> Slopes:
    odds = np.exp(np.minimum(eta, 600))
    value = y * eta
    value -= np.log1p(odds)
    if eta.max() > 600:
        value -= np.maximum(eta - 600, 0)
    q = np.reciprocal(odds + 1)
    p = np.multiply(odds, q, out=odds)
    return Slopes(value, [y - p], {(0, 0): np.multiply(p, q, out=q)})


def _signed_logistic(sign: Array, eta: Array) -> tuple[Array, Array, Array]:
    """`sign` is -1 for an event and 1 for none, so that the odds are against what was seen."""
    odds = sign * eta
    total = np.exp(odds, out=odds) + 1
    # One logarithm serves eight subjects.
    whole = eta.shape[1] // 8 * 8
    products = np.hstack([total[:, :whole].reshape(len(eta), 8, -1).prod(axis=1), total[:, whole:]])
    miss = np.divide(odds, total, out=odds)
    weight = np.divide(miss, total, out=total)
    np.multiply(miss, sign, out=miss)
    return -np.log(products, dtype=float).sum(axis=1), np.negative(miss, out=miss), weight
