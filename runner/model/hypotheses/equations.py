"""Equations in the parameters, with their Jacobians."""

from collections.abc import Sequence

import numpy as np

from ...expressions.derivative import derivative, is_linear
from ...expressions.evaluate import evaluate
from ...expressions.tree import Expr
from ...numerics.arrays import Array, Index, Scope, stack_last, take, take_all
from ...numerics.newton import Maximum, Restriction, maximise
from ..fits.likelihood import Coordinates
from ..model import Model
from ..values import Averager


class Equations:
    """Expressions that are 0 under the null hypothesis."""

    def __init__(self, model: Model, exprs: Sequence[Expr]) -> None:
        self.model, self.exprs = model, tuple(exprs)
        self.slopes = {
            (i, j): derivative(expr, name)
            for i, expr in enumerate(exprs)
            for j, name in enumerate(model.parameters)
            if name in expr.names
        }
        self.linear = is_linear([self.slopes.values()], model.parameters)
        self.averager = Averager(model.study.design)
        used = frozenset().union(*(expr.names for expr in exprs))
        self.needs = model.design.needs(used) if any(expr.averages for expr in exprs) else used

    def __len__(self) -> int:
        return len(self.exprs)

    def own(self, values: Scope) -> Scope:
        return {name: values[name] for name in self.needs}

    def at(self, theta: Array, values: Scope, rough: bool = False) -> tuple[Array, Array]:
        """The expressions, (rows, equations), and the Jacobian, (rows, equations, parameters)."""
        estimates = self.model.by_name(theta)
        scope, average = values | estimates, self.averager.over(values, estimates, rough)
        gaps = stack_last([np.atleast_1d(evaluate(expr, scope, average)) for expr in self.exprs])
        slopes = {k: np.atleast_1d(evaluate(e, scope, average)) for k, e in self.slopes.items()}
        jacobian = np.zeros((max(map(len, slopes.values()), default=1), len(self), theta.shape[1]))
        for (i, j), slope in slopes.items():
            jacobian[:, i, j] = slope
        return gaps, jacobian

    def restriction(
        self, coordinates: Coordinates, values: Scope, rough: bool = False
    ) -> Restriction:
        values = self.own(values)

        def restrict(x: Array, index: Index) -> tuple[Array, Array]:
            gaps, jacobian = self.at(coordinates.theta(x, index), take_all(values, index), rough)
            basis = take(coordinates.basis, index)
            turned = np.zeros((len(x), len(self), x.shape[1]))
            turned[:, :, : basis.shape[2]] = jacobian @ basis
            return gaps + np.zeros((len(x), 1)), turned

        return restrict

    def nearest(self, coordinates: Coordinates, values: Scope, start: Array) -> Maximum:
        """The solution that is nearest to `start`, in these coordinates."""
        unit = np.eye(start.shape[1])

        def closeness(x: Array, index: Index) -> tuple[Array, Array, Array]:
            away = x - start[index]
            return -(away**2).sum(axis=1) / 2, -away, np.tile(unit, (len(x), 1, 1))

        return maximise(closeness, start, 1e-22, self.restriction(coordinates, values))
