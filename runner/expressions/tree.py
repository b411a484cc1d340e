"""The expression tree, and constructors that simplify as they build."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property

COMPARISONS = ("<", "<=", ">", ">=", "=", "!=")


@dataclass(frozen=True)
class Expr:
    """`op` is "number", "name", an operator or a function. A number's `name` is its spelling."""

    op: str
    args: tuple["Expr", ...] = ()
    value: float = 0.0
    name: str = ""

    @cached_property
    def names(self) -> frozenset[str]:
        if self.op == "name":
            return frozenset([self.name])
        return frozenset().union(*(arg.names for arg in self.args))

    @cached_property
    def averages(self) -> bool:
        return self.op == "mean" or any(arg.averages for arg in self.args)

    @cached_property
    def depth(self) -> int:
        return 1 + max((arg.depth for arg in self.args), default=0)

    @property
    def constant(self) -> bool:
        return not self.names and not self.averages

    def equals(self, value: float) -> bool:
        return self.op == "number" and self.value == value

    def walk(self) -> Iterator["Expr"]:
        yield self
        for arg in self.args:
            yield from arg.walk()


@dataclass(frozen=True)
class Relation:
    """A chain such as `a = b = c` or `a <= b`."""

    sides: tuple[Expr, ...]
    signs: tuple[str, ...]

    @property
    def names(self) -> frozenset[str]:
        return frozenset().union(*(side.names for side in self.sides))


def number(value: float) -> Expr:
    return Expr("number", value=float(value))


def symbol(name: str) -> Expr:
    return Expr("name", name=name)


def call(op: str, *args: Expr) -> Expr:
    return Expr(op, args)


ZERO, ONE = number(0), number(1)


def add(*terms: Expr) -> Expr:
    kept = tuple(term for term in terms if not term.equals(0))
    return Expr("+", kept) if len(kept) > 1 else kept[0] if kept else ZERO


def negate(term: Expr) -> Expr:
    return number(-term.value) if term.op == "number" else call("neg", term)


def subtract(left: Expr, right: Expr) -> Expr:
    return add(left, negate(right))


def multiply(left: Expr, right: Expr, op: str = "*") -> Expr:
    if left.equals(0) or right.equals(0):
        return ZERO
    return right if left.equals(1) else left if right.equals(1) else call(op, left, right)


def rewrite(expr: Expr, rule: Callable[[Expr], Expr | None]) -> Expr:
    """Replace, from the top down, each part for which `rule` returns something."""
    if (replaced := rule(expr)) is not None:
        return replaced
    return Expr(expr.op, tuple(rewrite(arg, rule) for arg in expr.args)) if expr.args else expr


def substitute(expr: Expr, replacements: Mapping[str, Expr]) -> Expr:
    def rule(part: Expr) -> Expr | None:
        if part.names.isdisjoint(replacements):
            return part
        return replacements[part.name] if part.op == "name" else None

    return rewrite(expr, rule)


def names_outside_means(expr: Expr) -> frozenset[str]:
    return rewrite(expr, lambda part: ZERO if part.op == "mean" else None).names


def kinks(expr: Expr) -> Iterator[Expr]:
    """Expressions that are zero wherever `expr` jumps or turns a corner."""
    for part in expr.walk():
        if part.op in (*COMPARISONS, "min", "max"):
            for position, left in enumerate(part.args):
                yield from (subtract(left, right) for right in part.args[position + 1 :])
        elif part.op == "abs":
            yield part.args[0]


def element(name: str, position: int) -> str:
    """The name of one element of a list, counted from 1."""
    return f"{name}[{position}]"


def list_of(name: str) -> str:
    return name.partition("[")[0]
