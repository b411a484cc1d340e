"""The likelihood that every outcome family has. `roles` adds what only some have.

A family sees one or more predictors, `eta`, and its settings, `s`, as arrays that broadcast
together. It knows nothing of parameters, designs or tests.
"""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from typing import ClassVar, NamedTuple

import numpy as np

from ...numerics.arrays import Array, Scope, stack_last
from ...study.types import ModelSpec
from .single_precision import Kernel
from .specification import Eta, Specification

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


class Family(Specification, ABC):
    # Whether the outcome's variance is a parameter of its own, as in a linear model.
    free_variance: ClassVar[bool] = False
    # Whether the curvature is always positive, and fit to be a test's information.
    concave: ClassVar[bool] = True
    counts_events: ClassVar[bool] = False
    # Whether `outcomes` lists every outcome with its probability.
    finite = False
    # Numbers held per subject, and the work of one log-likelihood; binomial's are 1.
    width = 1
    cost = 1.0
    # About how many records `outcomes` gives, where that is more than `width`.
    outcome_nodes = 2

    @classmethod
    def variant(cls, spec: ModelSpec) -> "type[Family]":
        """The subclass that suits a study, where the family has several forms."""
        return cls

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

    def loadings(self, eta: Eta, s: Scope) -> list[dict[int, Array]]:
        """The rows of `root` that mean the same in every subject, and so correlate in a cluster."""
        return self.root(eta, s)

    def scale_is_estimated(self, s: Scope) -> bool:
        """Whether the analysis multiplies the variance by an estimate from the residuals."""
        return self.free_variance

    def has_nuisance(self, s: Scope) -> bool:
        """Whether the analysis fits one more predictor, which is 0 at the truth."""
        return False


class MeanVariance(Family):
    """A family whose log-likelihood is linear in the outcome, up to a constant."""

    @abstractmethod
    def moments(self, eta: Eta, s: Scope) -> tuple[Array, Array]:
        """The outcome's mean and standard deviation."""

    def outcomes(self, eta: Eta, s: Scope) -> Records:
        mean, sd = self.moments(eta, s)
        return Records((stack_last([mean - sd, mean + sd]),), np.full(2, 0.5))

    def expected(self, eta: Eta, s: Scope) -> Records:
        return Records((self.moments(eta, s)[0][..., None],), np.ones(1))
