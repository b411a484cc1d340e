"""Evaluate expressions on arrays."""

from collections.abc import Callable, Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .functions import MACROS, PRIMITIVES
from .parse import template
from .tree import Expr

Average = Callable[[Expr], NDArray[Any]]


def evaluate(
    expr: Expr, scope: Mapping[str, NDArray[Any]], average: Average | None = None
) -> NDArray[Any]:
    """The value of `expr`; NaN where it has none. `average` computes `mean(...)`."""
    if expr.op == "name":
        return scope[expr.name]
    if expr.op == "number":
        return np.asarray(expr.value)
    if expr.op == "mean":
        assert average is not None
        return average(expr.args[0])
    args = [evaluate(arg, scope, average) for arg in expr.args]
    if expr.op in MACROS:
        arguments, body = MACROS[expr.op]
        return evaluate(template(body), dict(zip(arguments, args, strict=True)))
    return np.asarray(PRIMITIVES[expr.op].compute(*args))


def constant_value(expr: Expr) -> float:
    if expr.op == "number":
        return expr.value
    with np.errstate(all="ignore"):
        return float(evaluate(expr, {}))
