"""Exact derivatives, as expressions."""

from collections.abc import Iterable

from .functions import MACROS, PRIMITIVES
from .parse import expand, template
from .tree import COMPARISONS, ONE, ZERO, Expr, add, call, multiply, negate, number, substitute


def derivative(expr: Expr, name: str) -> Expr:
    if name not in expr.names:
        return ZERO
    op, args = expr.op, expr.args
    if op == "name":
        return ONE
    if op in MACROS:
        return derivative(expand(expr), name)
    if op == "+":
        return add(*(derivative(arg, name) for arg in args))
    if op == "neg":
        return negate(derivative(args[0], name))
    if op == "mean":
        return call("mean", derivative(args[0], name))
    if op == "item":
        slopes = enumerate((derivative(item, name) for item in args[1:]), 1)
        return add(*(multiply(call("=", args[0], number(k)), slope) for k, slope in slopes))
    if op in ("min", "max") and len(args) > 2:
        args = (args[0], call(op, *args[1:]))
    arguments = dict(zip("xy", args, strict=False))
    product = "*" if op in ("*", "/") else "chain"
    return add(
        *(
            multiply(substitute(template(outer), arguments), derivative(arg, name), product)
            for outer, arg in zip(PRIMITIVES[op].derivatives, args, strict=True)
        )
    )


def gradient(expr: Expr, names: Iterable[str]) -> tuple[Expr, ...]:
    return tuple(derivative(expr, name) for name in names)


def jumps_in(expr: Expr, names: Iterable[str]) -> bool:
    """Whether one of `names` stands inside a comparison, where no derivative sees it."""
    wanted = frozenset(names)
    return any(
        (part.op in COMPARISONS and part.names & wanted)
        or (part.op == "item" and part.args[0].names & wanted)
        for part in expr.walk()
    )


def is_linear(gradients: Iterable[Iterable[Expr]], names: Iterable[str]) -> bool:
    wanted = frozenset(names)
    return all(slope.names.isdisjoint(wanted) for row in gradients for slope in row)
