"""Give every name its value in every row."""

from collections.abc import Collection, Mapping

import numpy as np

from ..errors import quoted
from ..expressions.evaluate import Average, evaluate
from ..expressions.show import show
from ..expressions.tree import Expr, rewrite, symbol
from ..numerics.arrays import ALL, Array, Scope, fill, take, take_all
from ..numerics.bracketing import first_root, start_inside
from ..numerics.roots import Function
from ..study.namespace import dependants, in_order
from ..study.types import Definition, Design
from .design.population import Population
from .design.refinement import UNSETTLED
from .rows import Rows, row_count


class Averager:
    """Computes mean(...) over one design."""

    def __init__(self, design: Design) -> None:
        self.design = design
        self._populations: dict[Expr, Population] = {}

    def over(self, values: Scope, estimates: Scope, rough: bool = False) -> Average:
        def average(expr: Expr) -> Array:
            inner: Scope = {}

            def rule(part: Expr) -> Expr | None:
                if part.op != "mean":
                    return None
                inner[show(part)] = average(part.args[0])
                return symbol(show(part))

            flat = rewrite(expr, rule) if expr.averages else expr
            if flat not in self._populations:
                self._populations[flat] = Population(self.design, [flat])
            return self._populations[flat].average(flat, values | inner, estimates, rough)

        return average


def confined(f: Function, low: Array, high: Array) -> Function:
    """f, but NaN outside the bounds. A root on a bound still counts."""
    slack = 1e-9 * np.minimum(high - low, np.minimum(np.abs(low), np.abs(high)) + 1e-3)
    low, high = low - np.nan_to_num(slack, posinf=0), high + np.nan_to_num(slack, posinf=0)

    def inside(x: Array, index: Array) -> Array:
        allowed = (x >= take(low, index)) & (x <= take(high, index))
        height = np.full(len(x), np.nan)
        if allowed.any():
            height[allowed] = f(x[allowed], index[allowed])
        return height

    return inside


class Resolver:
    """A row fails if a name behind `essential` has no value. Without it, every name counts."""

    def __init__(
        self,
        definitions: Mapping[str, Definition],
        design: Design,
        essential: Collection[str] | None = None,
    ) -> None:
        self.definitions = dict(definitions)
        self.order = in_order(definitions, design)
        self.essential = set(definitions if essential is None else essential)
        for name in reversed(self.order):
            self.essential |= self.order[name] if name in self.essential else set()
        self.averager = Averager(design)

    def resolve(self, rows: Rows) -> Rows:
        """Fill in the names that `rows` lacks."""
        for name in self.order:
            if name in rows.values:
                continue
            definition = self.definitions[name]
            if definition.equation:
                value = self._root(definition, rows if name in self.essential else rows.take(ALL))
            else:
                average = self.averager.over(rows.values, {})
                value = np.atleast_1d(evaluate(definition.expr, rows.values, average))
            fault = "is not a finite number; look for a division by 0, or a function out of range"
            if definition.expr.averages:
                fault = f"is undefined for some subjects, or {UNSETTLED}"
            if name in self.essential:
                rows.fail(~np.isfinite(value), definition.place, f"{quoted(name)} {fault}")
            rows.values[name] = value
        return rows

    def changed(self, rows: Rows, inputs: Scope) -> Rows:
        """New rows in which `inputs` are set, and whatever follows from them is resolved again."""
        stale = dependants(self.order, inputs)
        kept = {name: value for name, value in rows.values.items() if name not in stale}
        return self.resolve(Rows(rows.count, kept | inputs))

    def _root(self, definition: Definition, rows: Rows) -> Array:
        name = definition.name
        values = {key: rows.values[key] for key in self.order[name]}
        count = row_count(values)
        ends = [evaluate(end, values) for end in definition.between]
        low, high = (fill(end, count) for end in ends or (-np.inf, np.inf))

        def gap(rough: bool) -> Function:
            def f(x: Array, index: Array) -> Array:
                scope = take_all(values, index) | {name: x}
                found = evaluate(definition.expr, scope, self.averager.over(scope, {}, rough))
                return fill(found, len(x))

            return confined(f, low, high)

        root, second = _only_root(gap(True), low, high)
        if definition.expr.averages:
            root = _polish(gap(True), gap(False), root)
        equation = f"the equation for {quoted(name)}"
        rows.fail(
            ~(low < high),
            definition.place,
            f"{equation} needs `between: [low, high]` in that order",
        )
        rows.fail(
            np.isfinite(second),
            definition.place,
            f"{equation} has more than one root, such as {{}}; "
            "add `between: [low, high]` around one",
            second,
        )
        rows.fail(
            np.isnan(root),
            definition.place,
            f"{equation} has no root{' between its bounds' if definition.between else ''}; "
            "check that its left side can reach its right",
        )
        return np.where(np.isfinite(second), np.nan, root)


def _only_root(f: Function, low: Array, high: Array) -> tuple[Array, Array]:
    """A root, and another if one is found."""
    bounded = np.isfinite(high - low)
    first = np.clip(0.123, low + 0.123 * np.abs(low), high - 0.123 * np.abs(high))
    first = np.where(np.isnan(first), np.clip(0.123, low, high), first)
    x, height = start_inside(f, np.where(bounded, low + 0.487 * (high - low), first), low, high)
    step = np.where(bounded, (high - low) / 64, np.abs(x) / 8 + 1e-3)
    everyone = np.arange(len(x))
    rise = np.nan_to_num(np.abs(f(x + step, everyone) - height), posinf=0)
    residual = 1e-6 * (np.abs(height) + rise)
    up, down = (first_root(f, x, height, sign * step, residual=residual) for sign in (1, -1))
    root = np.where(np.isnan(up), down, up)
    onward = np.where(np.isnan(up), -1, 1) * 1e-4 * (np.abs(root) + np.abs(root - x))
    beyond = first_root(
        f, root + onward, f(root + onward, everyone), 100 * onward, residual=residual
    )
    apart = np.abs(up - down) > 1e-9 * step
    return root, np.where(apart, down, beyond)


def _polish(rough: Function, exact: Function, root: Array) -> Array:
    everyone = np.arange(len(root))
    nudge = 1e-6 * np.abs(root) + 1e-12
    slope = (rough(root + nudge, everyone) - rough(root, everyone)) / nudge
    height = exact(root, everyone)
    step = -1.1 * height / slope
    near = np.abs(step) <= 1e-7 * nudge
    return np.where(near, root, first_root(exact, root, np.where(near, np.nan, height), step))
