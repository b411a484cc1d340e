"""What every outcome family provides.

A family sees one or more predictors, `eta`, and its settings, `s`, as arrays that broadcast
together. It knows nothing of parameters, designs or tests.
"""

from abc import ABC, abstractmethod
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass
from typing import ClassVar, Literal, NamedTuple

import numpy as np
from scipy import special

from ...errors import refusal
from ...expressions.tree import Expr, number
from ...numerics.arrays import Array, Scope, stack_last
from ...numerics.multinomial import draw_counts, enumerate_counts, number_of_counts
from ...numerics.streams import Stream
from ...study.types import ModelSpec
from .links import Link
from .single_precision import Kernel

Eta = Sequence[Array]
Outcome = tuple[Array, ...]
# An empty cell holds this much, so that its statistic takes its limit by plain arithmetic.
TRACE = 1e-8


class Records(NamedTuple):
    """Outcomes, each standing for `weight` subjects, on the last axis."""

    y: Outcome
    weight: Array


class Slopes(NamedTuple):
    """One subject's log-likelihood, its derivatives in eta, and the curvature's upper triangle."""

    value: Array
    scores: Sequence[Array]
    curvature: dict[tuple[int, int], Array]


@dataclass(frozen=True)
class Setting:
    default: float | None = None
    zero_allowed: bool = False
    required: bool = True

    def holds(self, x: Array) -> Array:
        return np.asarray((x >= 0 if self.zero_allowed else x > 0) & (x < np.inf))


class Family(ABC):
    links: ClassVar[tuple[str, ...]]
    keys: ClassVar[dict[str, Setting]] = {}
    # Keys of `model` that are not numbers.
    structure: ClassVar[tuple[str, ...]] = ("link", "predictor")
    mean_is: ClassVar[str]
    span: ClassVar[tuple[float, float]] = (0, np.inf)
    # The tests that it can have; the first is the default.
    tests: ClassVar[tuple[str, ...]] = ("lr", "wald", "score")
    # Whether a group's parameter is a list, and whether that list sums to 1.
    listed: ClassVar[bool] = False
    sums_to_one: ClassVar[bool] = False
    # Whether the outcome's variance is a parameter of its own, as in a linear model.
    free_variance: ClassVar[bool] = False
    # Whether the curvature is always positive, and fit to be a test's information.
    concave: ClassVar[bool] = True
    counts_events: ClassVar[bool] = False
    # Whether an ICC is that of a latent normal variable, and not of the outcome itself.
    latent_icc: ClassVar[bool] = False
    # Whether `condensed` leaves one or two records.
    condenses: ClassVar[bool] = False
    # Whether `outcomes` lists every outcome with its probability.
    finite = False
    # Whether outcomes are whole numbers, so that a cell has few distinct ones.
    discrete = False
    # Numbers held per subject, and the work of one log-likelihood; binomial's are 1.
    width = 1
    cost = 1.0
    # About how many records `outcomes` gives, where that is more than `width`.
    outcome_nodes = 2
    # The work of drawing one subject; and, for one unlike the others, of finding its distribution.
    draw_cost = 1.0
    table_cost = 0.0

    def __init__(
        self, spec: ModelSpec, link: Link, means: Sequence[Expr], parameters: Collection[str]
    ) -> None:
        self.link = link
        self.predictors = tuple(means)
        self.limits = link.span(*self.span)
        self.settings = {key: term.expr for key, term in spec.settings.items()}
        for key, setting in self.keys.items():
            if key not in self.settings and setting.default is not None:
                self.settings[key] = number(setting.default)
            elif key not in self.settings and setting.required:
                raise refusal(spec.places[""], f"the {spec.family} model lacks '{key}'; add it")

    def valid(self, eta: Eta, s: Scope) -> Array:
        return np.asarray((eta[0] > self.limits[0]) & (eta[0] < self.limits[1]))

    @property
    def takes_any_predictor(self) -> bool:
        return type(self).valid is Family.valid and self.limits == (-np.inf, np.inf)

    def faults(self, s: Scope) -> Iterator[tuple[Array, str]]:
        """Where settings that are each in range make no sense together, and why."""
        yield from ()

    def range_in_words(self) -> str:
        low, high = self.span
        if high < np.inf:
            return f"{self.mean_is} between {low:g} and {high:g}"
        return f"{self.mean_is} above 0" if low == 0 else self.mean_is

    @abstractmethod
    def root(self, eta: Eta, s: Scope) -> list[dict[int, Array]]:
        """Rows r, by predictor: one subject's information about eta is the sum of r r'."""

    @abstractmethod
    def loglik(self, y: Outcome, eta: Eta, s: Scope) -> Slopes: ...

    @property
    def kernel(self) -> Kernel | None:
        """The same in single precision, where a family has that to speed up simulation."""
        return None

    @abstractmethod
    def outcomes(self, eta: Eta, s: Scope) -> Records:
        """Weighted outcomes, on a new last axis, that give a score its true mean and variance."""

    def expected(self, eta: Eta, s: Scope) -> Records:
        """The fewest weighted outcomes that give the log-likelihood its true mean."""
        return self.outcomes(eta, s)

    def events(self, eta: Eta, s: Scope) -> Array:
        """The events expected from one subject, where the family counts events."""
        return np.zeros(())

    def log_contrast(self, eta: Eta, s: Scope) -> Array:
        """The log odds or log hazard, for the tests that compare two cells on that scale."""
        raise NotImplementedError

    def draw(self, stream: Stream, eta: Eta, s: Scope) -> Outcome:
        """One outcome for each subject."""
        return (self._inverse(stream.draw("random"), eta, s),)

    def _inverse(self, u: Array, eta: Eta, s: Scope) -> Array:
        (y,), probability = self.outcomes(eta, s)
        passed = u[..., None] > np.cumsum(probability, axis=-1)[..., :-1]
        y = np.broadcast_to(y, (*passed.shape[:-1], y.shape[-1]))
        return np.take_along_axis(y, passed.sum(axis=-1, keepdims=True), -1)[..., 0]

    def quantile(self, z: Array, eta: Eta, s: Scope) -> Array:
        """The outcome, before any censoring, whose normal score is z."""
        return self._inverse(special.ndtr(z), eta, s)

    def observed(self, stream: Stream, y: Array, s: Scope) -> Outcome:
        """What the study sees of the outcomes that `quantile` gives."""
        return (y,)

    def loadings(self, eta: Eta, s: Scope) -> list[dict[int, Array]]:
        """The rows of `root` that mean the same in every subject, and so correlate in a cluster."""
        return self.root(eta, s)

    def table(self, eta: Eta, s: Scope) -> Records | None:
        """Outcomes and their chances, fine enough that a large cell can be drawn as a tally."""
        return None

    def condensed(self, records: Records, eta: Eta, s: Scope) -> Records:
        """As few records as say the same about one cell."""
        seen = records.weight.any(axis=0)
        return Records(tuple(y[:, seen] for y in records.y), records.weight[:, seen])

    def totals(self, s: Scope) -> Literal["drawn", "summed"] | None:
        """Whether a cell of like subjects has few records: drawn at once, or summed from them."""
        return "drawn" if self.finite else None

    def draw_cell(self, stream: Stream, eta: Eta, s: Scope) -> Records:
        """The records of `stream.subjects` like subjects. Arrays come in as (runs, 1)."""
        (y,), probability = self.outcomes(eta, s)
        counts = draw_counts(stream.once, stream.subjects, probability[:, 0])
        return Records((y.reshape(-1, y.shape[-1]),), np.maximum(counts, TRACE))

    def enumeration_size(self, subjects: float, eta: Eta, s: Scope) -> float:
        """About how many outcomes one cell has; infinite if they cannot be listed."""
        if not self.finite:
            return np.inf
        return number_of_counts(subjects, self.outcomes(eta, s).weight.ravel())

    def enumerate_cell(
        self, subjects: float, eta: Eta, s: Scope, tail: float
    ) -> tuple[Records, Array]:
        """Every outcome of one cell but those in negligible tails, and their probabilities."""
        (y,), probability = self.outcomes(eta, s)
        counts, mass = enumerate_counts(subjects, probability.ravel(), tail)
        return Records((y.reshape(1, -1),), np.maximum(counts, TRACE)), mass

    def scale_is_estimated(self, s: Scope) -> bool:
        """Whether the analysis multiplies the variance by an estimate from the residuals."""
        return self.free_variance

    def has_nuisance(self, s: Scope) -> bool:
        """Whether the analysis fits one more predictor, which is 0 at the truth."""
        return False

    def cannot_draw(self, s: Scope) -> str | None:
        return None

    def draw_cluster_means(
        self, stream: Stream, eta: Eta, s: Scope, size: Array, icc: Array
    ) -> Array:
        raise NotImplementedError

    @property
    def draws_clusters(self) -> bool:
        return type(self).draw_cluster_means is not Family.draw_cluster_means


class MeanVariance(Family):
    """A family whose log-likelihood is linear in the outcome, up to a constant."""

    condenses = True

    @abstractmethod
    def moments(self, eta: Eta, s: Scope) -> tuple[Array, Array]:
        """The outcome's mean and standard deviation."""

    def outcomes(self, eta: Eta, s: Scope) -> Records:
        mean, sd = self.moments(eta, s)
        return Records((stack_last([mean - sd, mean + sd]),), np.full(2, 0.5))

    def expected(self, eta: Eta, s: Scope) -> Records:
        return Records((self.moments(eta, s)[0][..., None],), np.ones(1))

    def draw_cell(self, stream: Stream, eta: Eta, s: Scope) -> Records:
        each = np.ones((1, stream.subjects))
        return self.condensed(Records(self.draw(stream, eta, s), each), eta, s)

    def condensed(self, records: Records, eta: Eta, s: Scope) -> Records:
        (y,), subjects = records.y, records.weight[0].sum()
        mean = np.vecdot(y, records.weight)[:, None] / subjects
        sd = np.sqrt(np.vecdot((y - mean) ** 2, records.weight)[:, None] / subjects)
        return two_records(
            np.maximum(mean, TRACE / subjects * self.moments(eta, s)[0]), sd, subjects
        )


def cell_table(records: Records) -> Records:
    """One cell's outcomes, (runs, 1, outcomes), without the middle axis."""
    return Records(tuple(y.reshape(-1, y.shape[-1]) for y in records.y), records.weight[:, 0])


def two_records(mean: Array, sd: Array, subjects: float) -> Records:
    """Two outcomes with the sum and the sum of squares of a whole cell."""
    return Records((np.hstack([mean - sd, mean + sd]),), np.full((1, 2), subjects / 2))


def frequencies(y: Array) -> Records:
    """A cell's whole-number outcomes as a table, where that is shorter than their list."""
    low, width = y.min(), np.ptp(y) + 1
    if not width < y.shape[1]:
        return Records((y,), np.ones((1, y.shape[1])))
    slots = (y - low + width * np.arange(len(y))[:, None]).astype(np.int64)
    table = np.bincount(slots.ravel(), minlength=int(width) * len(y)).reshape(len(y), -1)
    seen = table.any(axis=0)
    return Records(((low + np.flatnonzero(seen))[None, :],), table[:, seen].astype(float))
