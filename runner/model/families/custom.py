"""A family from the user's own log-likelihood. Its predictors are the parameters themselves."""

import math
from collections.abc import Callable, Collection, Iterator, Sequence
from functools import cached_property

import numpy as np
from scipy import special

from ...errors import refusal
from ...expressions.derivative import derivative, gradient, jumps_in
from ...expressions.evaluate import evaluate
from ...expressions.tree import Expr, rewrite, symbol
from ...numerics.arrays import BLOCK, Array, Scope, blocks, search_rows, stack_last
from ...numerics.density import Continuous, count_nodes
from ...numerics.linear import triangle
from ...numerics.streams import Stream
from ...study.types import ModelSpec
from .base import Outcome, Records, Slopes
from .links import Link
from .roles import Drawable, Finite, cell_table, frequencies
from .specification import Eta

# The work of these functions, where a sum or a product is 1.
_SLOW = {"lgamma": 60, "digamma": 60, "trigamma": 500, "normal_cdf": 40}


def _piecewise(
    f: Callable[..., Array], new_axes: int, most: int, eta: Eta, s: Scope, *others: Array
) -> Array:
    """f, on about `most` distributions at a time, since each holds hundreds of numbers."""
    shape = np.broadcast_shapes(*(array.shape for array in (*eta, *s.values())))
    if math.prod(shape) <= most or shape[-1] == 1:
        return f(eta, s, *others)
    found = []
    for block in blocks(shape[-1], most * shape[-1] // math.prod(shape)):

        def part(array: Array, block: Array = block) -> Array:
            return array[..., block] if array.shape[-1:] == shape[-1:] else array

        settings = {key: part(array) for key, array in s.items()}
        found.append(f(list(map(part, eta)), settings, *map(part, others)))
    return np.concatenate(found, axis=-1 - new_axes)


class Custom(Drawable):
    sentences = "custom"
    links = ("identity",)
    structure = ("loglik", "outcomes")
    mean_is = "a likelihood"
    mean_noun = "likelihood"
    span = (-np.inf, np.inf)
    concave = False

    @classmethod
    def variant(cls, spec: ModelSpec) -> "type[Custom]":
        return cls if spec.outcome_range else _Listed

    def __init__(
        self, spec: ModelSpec, link: Link, means: Sequence[Expr], parameters: Collection[str]
    ) -> None:
        super().__init__(spec, link, means, parameters)
        if not spec.loglik or not spec.outcomes:
            raise refusal(spec.places[""], "a custom model needs 'loglik' and 'outcomes'; add both")
        self.expr, self.range = spec.loglik.expr, spec.outcome_range
        self.names = [name for name in parameters if name in self.expr.names]
        if "y" not in self.expr.names or jumps_in(self.expr, self.names):
            raise refusal(
                spec.loglik.place,
                "loglik must hold the outcome y, with no parameter in a comparison; rewrite it",
            )
        for end in spec.outcomes:
            if not end.expr.names.isdisjoint(parameters):
                raise refusal(
                    end.place,
                    "the usual tests fail when the range of outcomes depends on a parameter; "
                    "use a known range",
                )
        self.predictors = tuple(map(symbol, self.names))
        self.settings = {
            name: symbol(name) for name in sorted(self.expr.names - {"y", *self.names})
        }
        self.ends = [f"outcomes[{i + 1}]" for i in range(len(spec.outcomes))]
        self.settings |= {key: end.expr for key, end in zip(self.ends, spec.outcomes, strict=True)}
        self.scores = gradient(self.expr, self.names)
        self.bends = {
            (i, j): derivative(score, self.names[j])
            for i, score in enumerate(self.scores)
            for j in range(i, len(self.names))
        }
        self.discrete = self.range == "whole"
        self.width = len(self.ends) if self.finite else 400
        parts = [part for e in (self.expr, *self.scores, *self.bends.values()) for part in e.walk()]
        # Derivatives repeat these many times over, so a fit computes each one once.
        self.slow = {part: f"#{i}" for i, part in enumerate({p: 0 for p in parts if p.op in _SLOW})}
        work = len(parts) + sum(_SLOW[part.op] for part in self.slow)
        self.cost = 1 + work / 20
        self.draw_cost = len(self.ends) * self.cost if self.finite else 10
        self.table_cost = 0 if self.finite else 900 * self.cost

    def range_in_words(self) -> str:
        return (
            "a log-likelihood whose probabilities sum to 1 over `outcomes` (constants included) "
            "and whose score has mean 0"
        )

    def faults(self, s: Scope) -> Iterator[tuple[Array, str, str]]:
        if self.range:
            low, high = (s[key] for key in self.ends)
            yield ~(low < high), "", "`outcomes` needs `from` below `to`; correct the range"

    def _scope(self, eta: Eta, s: Scope) -> Scope:
        return s | dict(zip(self.names, eta, strict=True))

    def _nodes(self, eta: Eta, s: Scope, fine: bool = False) -> tuple[Array, Array]:
        scope = self._scope(eta, s)
        shape = np.broadcast_shapes(*(array.shape for array in scope.values()))
        flat = {key: np.broadcast_to(array, shape).reshape(-1, 1) for key, array in scope.items()}

        def log_density(y: Array) -> Array:
            return evaluate(self.expr, flat | {"y": y})

        ends = [flat[key] for key in self.ends]
        hints = np.hstack([array for key, array in flat.items() if key not in self.ends])
        if self.finite:
            y = np.hstack(ends)
            mass = np.exp(log_density(y))
        elif self.range == "whole":
            y, mass = count_nodes(log_density, np.ceil(ends[0]), np.floor(ends[1]), hints)
        else:
            rule = Continuous(log_density, ends[0], ends[1], hints)
            y, mass = (
                rule.nodes(1 / 256 if len(hints) < 64 else 1 / 48) if fine else rule.settled_nodes()
            )
        # An outcome without mass may have no finite score; the likeliest one stands in for it.
        likeliest = np.take_along_axis(y, mass.argmax(axis=1)[:, None], 1)
        if not self.finite and not fine:
            y, mass = np.where(mass > 1e-40, y, likeliest), np.where(mass > 1e-40, mass, 0)
        elif self.finite:
            y = np.where(mass > 0, y, likeliest)
        return y.reshape(*shape, -1), mass.reshape(*shape, -1)

    def outcomes(self, eta: Eta, s: Scope) -> Records:
        y, mass = self._nodes(eta, s)
        return Records((y,), mass)

    def root(self, eta: Eta, s: Scope) -> list[dict[int, Array]]:
        """NaN where the likelihood is not a regular distribution."""
        r = _piecewise(self._root, 2, 4 * BLOCK // self.width, eta, s)
        return [{j: r[..., i, j] for j in range(i, len(eta))} for i in range(r.shape[-2])]

    def _root(self, eta: Eta, s: Scope) -> Array:
        y, mass = self._nodes(eta, s)
        scope = {key: array[..., None] for key, array in self._scope(eta, s).items()} | {"y": y}
        scores = stack_last([np.sqrt(mass) * evaluate(score, scope) for score in self.scores])
        bias = np.abs((np.sqrt(mass)[..., None] * scores).sum(axis=-2))
        regular = (bias <= 1e-5 * np.sqrt((scores**2).sum(axis=-2))).all(axis=-1)
        regular &= np.abs(mass.sum(axis=-1) - 1) < 1e-6
        r = triangle(np.where(regular[..., None, None], scores, 0))
        r[~regular] = np.nan
        return r

    def valid(self, eta: Eta, s: Scope) -> Array:
        """A finite model must stay a distribution, even at outcomes that were not seen."""
        if not self.finite:
            return np.ones((), dtype=bool)
        scope = self._scope(eta, s)
        logs = stack_last([evaluate(self.expr, scope | {"y": s[key]}) for key in self.ends])
        return np.asarray((logs <= 0).all(axis=-1))

    def loglik(self, y: Outcome, eta: Eta, s: Scope) -> Slopes:
        scope = self._scope(eta, s) | {"y": y[0]}
        scope |= {name: evaluate(part, scope) for part, name in self.slow.items()}
        value, scores, bends = self._shortened
        return Slopes(
            evaluate(value, scope),
            [evaluate(score, scope) for score in scores],
            {pair: -evaluate(bend, scope) for pair, bend in bends.items()},
        )

    @cached_property
    def _shortened(self) -> tuple[Expr, list[Expr], dict[tuple[int, int], Expr]]:
        """The log-likelihood and its derivatives, with a name for each slow part."""

        def named(expr: Expr) -> Expr:
            return rewrite(expr, lambda part: symbol(self.slow[part]) if part.op in _SLOW else None)

        bends = {pair: named(bend) for pair, bend in self.bends.items() if not bend.equals(0)}
        return named(self.expr), list(map(named, self.scores)), bends

    def loadings(self, eta: Eta, s: Scope) -> list[dict[int, Array]]:
        """Each score's covariance with the standardised outcome."""
        y, mass = self._nodes(eta, s)
        scope = {key: array[..., None] for key, array in self._scope(eta, s).items()} | {"y": y}
        away = y - (mass * y).sum(axis=-1, keepdims=True)
        weight = mass * away / np.sqrt((mass * away**2).sum(axis=-1, keepdims=True))
        return [{j: (weight * evaluate(e, scope)).sum(axis=-1) for j, e in enumerate(self.scores)}]

    def table(self, eta: Eta, s: Scope) -> Records:
        return cell_table(self.outcomes(eta, s))

    def _inverse(self, u: Array, eta: Eta, s: Scope) -> Array:
        return _piecewise(self._invert, 0, BLOCK // (4 * self.width), eta, s, u)

    def _invert(self, eta: Eta, s: Scope, u: Array) -> Array:
        y, mass = self._nodes(eta, s, fine=True)
        row = np.arange(mass[..., 0].size).reshape(mass.shape[:-1])
        y, mass = y.reshape(row.size, -1), np.nan_to_num(mass.reshape(row.size, -1))
        below = np.cumsum(mass, axis=1)
        below /= np.maximum(below[:, -1:], 1e-300)
        at = np.minimum(search_rows(below, row, u, 2.0), y.shape[1] - 1)
        if self.range != "continuous":
            return np.asarray(y[row, at])
        # Each node's mass is spread between the midpoints to its neighbours.
        before, after = np.maximum(at - 1, 0), np.minimum(at + 1, y.shape[1] - 1)
        share = 1 - (below[row, at] - u) / np.maximum(below[row, at] - below[row, before], 1e-300)
        low, high = (y[row, before] + y[row, at]) / 2, (y[row, after] + y[row, at]) / 2
        return np.asarray(low + np.clip(share, 0, 1) * (high - low))

    def draw(self, stream: Stream, eta: Eta, s: Scope) -> Outcome:
        return (self._inverse(stream.draw("random"), eta, s),)

    def quantile(self, z: Array, eta: Eta, s: Scope) -> Array:
        return self._inverse(special.ndtr(z), eta, s)

    def draw_cell(self, stream: Stream, eta: Eta, s: Scope) -> Records:
        (y,) = self.draw(stream, eta, s)
        return frequencies(y) if self.range == "whole" else Records((y,), np.ones((1, y.shape[1])))


class _Listed(Finite, Custom):
    """With its outcomes in a list."""

    _inverse = Custom._inverse
