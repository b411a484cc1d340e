"""Link functions. A new one is a class here and a line in `LINKS`."""

import numpy as np
from scipy import special

from ...expressions.evaluate import evaluate
from ...expressions.parse import template
from ...expressions.tree import Expr, substitute
from ...numerics.arrays import Array
from ...numerics.quadrature import normal_density

_ONE = np.ones(())


class Link:
    """The identity, and what other links inherit."""

    name = "identity"
    formula = "x"
    # The means that the link can take.
    domain = (-np.inf, np.inf)
    rising = True

    def mean(self, eta: Array) -> Array:
        return eta

    def slope(self, eta: Array) -> Array:
        """The derivative of the mean."""
        return _ONE

    def complement(self, eta: Array) -> Array:
        return 1 - self.mean(eta)

    def log_slope(self, eta: Array) -> Array:
        """The derivative of the mean's logarithm."""
        return np.asarray(self.slope(eta) / self.mean(eta))

    def applied_to(self, expr: Expr) -> Expr:
        return substitute(template(self.formula), {"x": expr})

    def of(self, mean: Array) -> Array:
        return evaluate(template(self.formula), {"x": mean})

    def span(self, low: float, high: float) -> tuple[float, float]:
        """The open range of the predictor that keeps the mean between `low` and `high`."""
        ends = np.array([max(low, self.domain[0]), min(high, self.domain[1])])
        with np.errstate(all="ignore"):
            first, second = sorted(self.of(ends))
        return first, second


class Log(Link):
    name, formula, domain = "log", "log(x)", (0, np.inf)

    def mean(self, eta: Array) -> Array:
        return np.asarray(np.exp(eta))

    slope = mean

    def complement(self, eta: Array) -> Array:
        return np.asarray(-np.expm1(eta))

    def log_slope(self, eta: Array) -> Array:
        return _ONE


class Logit(Link):
    name, formula, domain = "logit", "logit(x)", (0, 1)

    def mean(self, eta: Array) -> Array:
        return np.asarray(1 / (1 + np.exp(-eta)))

    def complement(self, eta: Array) -> Array:
        return self.mean(-eta)

    def slope(self, eta: Array) -> Array:
        return np.asarray(0.5 / (1 + np.cosh(eta)))


class Probit(Link):
    name, formula, domain = "probit", "probit(x)", (0, 1)

    def mean(self, eta: Array) -> Array:
        return np.asarray(special.ndtr(eta))

    def complement(self, eta: Array) -> Array:
        return self.mean(-eta)

    def slope(self, eta: Array) -> Array:
        return normal_density(eta)


class Cloglog(Link):
    name, formula, domain = "cloglog", "cloglog(x)", (0, 1)

    def mean(self, eta: Array) -> Array:
        return np.asarray(-np.expm1(-np.exp(eta)))

    def complement(self, eta: Array) -> Array:
        return np.asarray(np.exp(-np.exp(eta)))

    def slope(self, eta: Array) -> Array:
        return np.asarray(np.exp(eta - np.exp(eta)))


class Arcsine(Link):
    """Differences on this scale are Cohen's h."""

    name, formula, domain = "arcsine", "2*asin(sqrt(x))", (0, 1)

    def mean(self, eta: Array) -> Array:
        return np.asarray(np.sin(eta / 2) ** 2)

    def complement(self, eta: Array) -> Array:
        return np.asarray(np.cos(eta / 2) ** 2)

    def slope(self, eta: Array) -> Array:
        return np.asarray(np.sin(eta) / 2)


class FisherZ(Link):
    name, formula, domain = "fisher_z", "atanh(x)", (-1, 1)

    def mean(self, eta: Array) -> Array:
        return np.asarray(np.tanh(eta))

    def slope(self, eta: Array) -> Array:
        return np.asarray(np.cosh(eta) ** -2)


class Power(Link):
    name, domain = "power", (0, np.inf)

    def __init__(self, exponent: float) -> None:
        self.exponent = exponent
        # The square root makes a negative mean undefined, whatever the exponent.
        self.formula = f"sqrt(x)^({2 * exponent!r})"
        self.rising = exponent > 0

    def mean(self, eta: Array) -> Array:
        return np.asarray(eta ** (1 / self.exponent))

    def slope(self, eta: Array) -> Array:
        return np.asarray(self.mean(eta) * self.log_slope(eta))

    def log_slope(self, eta: Array) -> Array:
        return np.asarray(1 / (self.exponent * eta))


IDENTITY = Link()
LINKS = {
    link.name: link
    for link in (IDENTITY, Log(), Logit(), Probit(), Cloglog(), Arcsine(), FisherZ())
}


def power_link(exponent: float) -> Link:
    """The exponent 0 stands for its limit, the logarithm."""
    return {0.0: LINKS["log"], 1.0: IDENTITY}.get(exponent) or Power(exponent)
