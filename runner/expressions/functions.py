"""The functions that expressions may call: each with its value and its derivative."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import reduce
from typing import Any

import numpy as np
from scipy import special


@dataclass(frozen=True)
class Primitive:
    compute: Callable[..., Any]
    # One for each argument, in terms of the arguments x and y.
    derivatives: tuple[str, ...] = ()


def _comparison(test: Callable[..., Any]) -> Primitive:
    return Primitive(
        lambda x, y: np.where(np.isnan(x) | np.isnan(y), np.nan, test(x, y)), ("0", "0")
    )


PUBLIC = {
    "exp": Primitive(np.exp, ("exp(x)",)),
    "log": Primitive(np.log, ("1/x",)),
    "log10": Primitive(np.log10, ("1/(x*log(10))",)),
    "log2": Primitive(np.log2, ("1/(x*log(2))",)),
    "log1p": Primitive(np.log1p, ("1/(1 + x)",)),
    "sqrt": Primitive(np.sqrt, ("0.5/sqrt(x)",)),
    "abs": Primitive(np.abs, ("(x >= 0) - (x < 0)",)),
    "min": Primitive(lambda *args: reduce(np.minimum, args), ("(x <= y)", "(x > y)")),
    "max": Primitive(lambda *args: reduce(np.maximum, args), ("(x >= y)", "(x < y)")),
    "lgamma": Primitive(special.gammaln, ("digamma(x)",)),
    "logit": Primitive(special.logit, ("1/(x*(1 - x))",)),
    "expit": Primitive(special.expit, ("expit(x)*expit(-x)",)),
    "probit": Primitive(special.ndtri, ("1/normal_density(probit(x))",)),
    "cloglog": Primitive(lambda x: np.log(-np.log1p(-x)), ("-1/((1 - x)*log1p(-x))",)),
    "normal_cdf": Primitive(special.ndtr, ("normal_density(x)",)),
    "normal_quantile": Primitive(special.ndtri, ("1/normal_density(probit(x))",)),
    "tanh": Primitive(np.tanh, ("4*expit(2*x)*expit(-2*x)",)),
    "atanh": Primitive(np.arctanh, ("1/(1 - x^2)",)),
}

PRIMITIVES = {
    **PUBLIC,
    "+": Primitive(lambda *args: reduce(np.add, args)),
    "neg": Primitive(np.negative),
    "*": Primitive(np.multiply, ("y", "x")),
    "/": Primitive(np.divide, ("1/y", "-(x/y)/y")),
    "^": Primitive(np.power, ("y*x^(y - 1)", "chain(log(x), x^y)")),
    "<": _comparison(np.less),
    "<=": _comparison(np.less_equal),
    ">": _comparison(np.greater),
    ">=": _comparison(np.greater_equal),
    "=": _comparison(np.equal),
    "!=": _comparison(np.not_equal),
    # The chain rule's product: zero where the inner derivative is, as for dose^h at dose 0.
    "chain": Primitive(lambda x, y: np.where(y == 0, 0.0, x * y), ("y", "x")),
    "choose": Primitive(
        lambda i, *options: np.select([i == k for k in range(len(options))], options)
    ),
    # A list's element, by a position from 1.
    "item": Primitive(
        lambda i, *items: np.select([i == k + 1 for k in range(len(items))], items, np.nan)
    ),
    "asin": Primitive(np.arcsin, ("1/sqrt(1 - x^2)",)),
    "digamma": Primitive(special.digamma, ("trigamma(x)",)),
    "trigamma": Primitive(lambda x: special.zeta(2, x)),
    "normal_density": Primitive(
        lambda x: np.exp(-x * x / 2) / np.sqrt(2 * np.pi), ("-x*normal_density(x)",)
    ),
}

# Some are Newson's equations 20, 24 and 25. A term 0*sqrt(...) is undefined out of range.
MACROS = {
    "sdlog_from_cv": (("cv",), "sqrt(log1p(cv^2)) + 0*sqrt(cv)"),
    "sdlog_from_tail_ratio": (("ratio", "q"), "-log(ratio)/(2*normal_quantile(q))"),
    "apply_odds_ratio": (("p", "odds_ratio"), "expit(logit(p) + log(odds_ratio))"),
    "hazard_from_median": (("t",), "log(2)/t + 0*sqrt(t)"),
    "hazard_from_survival": (("s", "t"), "-log(s)/t + 0*sqrt(t)*sqrt(1 - s)"),
    "hazard_from_risk": (("p", "t"), "-log1p(-p)/t + 0*sqrt(t)*sqrt(p)"),
    "survival_from_hazard": (("hazard", "t"), "exp(-hazard*t)"),
    "rmst_from_hazard": (("hazard", "t"), "(1 - exp(-hazard*t))/hazard"),
    "somers_d": (
        ("mean_difference", "variance_a", "variance_b"),
        "2*normal_cdf(mean_difference/sqrt(variance_a + variance_b)) - 1"
        " + 0*sqrt(variance_a)*sqrt(variance_b)",
    ),
}

# How many arguments each function takes; None is two or more.
ARITY: dict[str, int | None] = {
    **dict.fromkeys([*PUBLIC, "mean"], 1),
    **{name: len(arguments) for name, (arguments, _) in MACROS.items()},
    "min": None,
    "max": None,
}
INTERNAL_ARITY = {**ARITY, "chain": 2} | dict.fromkeys(
    ("asin", "digamma", "trigamma", "normal_density"), 1
)
