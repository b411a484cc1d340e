"""Uncertainty about named values: nodes to average over, and draws to simulate."""

from collections.abc import Callable, Mapping

import numpy as np

from ...expressions.tree import Expr, substitute
from ...numerics.arrays import BLOCK, Array, Scope
from ...study.namespace import dependants
from ...study.types import DistributionSpec
from ..hypotheses.hypothesis import Hypothesis
from ..rows import Rows
from ..values import Resolver
from .covariates import Covariates
from .integration import choose_quadrature


class Prior:
    def __init__(
        self, specs: Mapping[str, DistributionSpec], resolver: Resolver, hypothesis: Hypothesis
    ) -> None:
        self.specs, self.resolver = dict(specs), resolver
        self.variables = Covariates(specs, {}, {})
        self.moved = dependants(resolver.order, specs)
        effects = [b.plain.exprs[0] for b in hypothesis.boundaries if len(b.plain) == 1]
        # In a large study power jumps at the null, so the rule's panels meet there.
        kinks = [kink for effect in effects if (kink := self._spelt_out(effect))]
        self.quadrature = choose_quadrature(self.variables, kinks)

    def _spelt_out(self, expr: Expr) -> Expr | None:
        """`expr` in the uncertain names themselves, where that is short and explicit."""
        for name in reversed(self.resolver.order):
            if name in expr.names and name in self.moved and name not in self.specs:
                definition = self.resolver.definitions[name]
                expr = substitute(expr, {name: definition.expr})
                if definition.equation or sum(1 for _ in expr.walk()) > 300:
                    return None
        return None if expr.averages else expr

    def check(self, rows: Rows) -> None:
        self.variables.check(rows, _with_axes(rows.values))

    def nodes(self, rows: Rows, level: int) -> tuple[Rows, Array]:
        """Each row at each node, and the weights, of shape (rows, nodes)."""
        parts = [
            np.broadcast_arrays(weight, *(scope[name] for name in self.specs))
            for scope, weight in self.quadrature.nodes(_with_axes(rows.values), level, BLOCK)
        ]
        weight, *drawn = (
            np.hstack([np.broadcast_to(a[:, 0], (rows.count, a.shape[2])) for a in column])
            for column in zip(*parts, strict=True)
        )
        kept = (weight > 1e-13).any(axis=0) | (np.arange(weight.shape[1]) == 0)
        inputs = {name: x[:, kept].ravel() for name, x in zip(self.specs, drawn, strict=True)}
        copies = rows.take(np.repeat(np.arange(rows.count), kept.sum()))
        return self.resolver.changed(copies, inputs), weight[:, kept]

    def draw(self, values: Scope, runs: int, normal: Callable[[int], Array]) -> Rows:
        inputs = self.variables.from_normals(normal, values)
        return self.resolver.changed(Rows(runs, values), inputs)


def _with_axes(values: Scope) -> Scope:
    return {name: array[:, None, None] for name, array in values.items()}
