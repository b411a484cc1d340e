"""Fit every run of a sample, with and without the null hypothesis."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ..model.families.base import MeanVariance
from ..model.likelihood import Coordinates, Likelihood
from ..numerics.arrays import Array, fill
from ..numerics.linear import solve_positive
from ..numerics.newton import Maximum, Restriction, maximise
from .samples import Sample
from .trial import Trial


@dataclass(frozen=True)
class Fit:
    likelihood: Likelihood
    maximum: Maximum
    # Where the scale is estimated: Pearson's sum of squares in each stratum, (runs, strata).
    squares: Array | None = None
    # The estimate that multiplies the likelihood's variance.
    scale: Array | float = 1.0

    @property
    def information(self) -> Array:
        if self.likelihood.family.concave:
            return self.maximum.curvature
        return self.likelihood.information(self.maximum.x)


class Fits:
    """With `unbiased`, a variance is divided by its degrees of freedom, and not by its subjects."""

    def __init__(self, trial: Trial, sample: Sample, tolerance: float, unbiased: bool) -> None:
        self.trial, self.sample, self.tolerance, self.unbiased = trial, sample, tolerance, unbiased
        self.coordinates = Coordinates(sample.theta, trial.situation.coordinates.basis)
        self.nuisance = sample.family.has_nuisance(sample.data.settings)
        self.likelihood = Likelihood(
            trial.model, sample.data, self.coordinates, sample.family, self.nuisance
        )

    @cached_property
    def strata(self) -> Array:
        """(records, strata): which records share an estimate of the variance."""
        model = self.trial.model
        if model.strata is None or not model.unequal_variances(self.trial.values).any():
            return np.ones((len(self.sample.cell), 1))
        own = model.strata[self.sample.cell]
        return np.asarray(own[:, None] == np.unique(own), dtype=float)

    @cached_property
    def subjects(self) -> Array:
        """(runs, strata)."""
        return np.asarray(self.sample.weight @ self.strata)

    def parts(self, likelihood: Likelihood, x: Array) -> list[Array]:
        """The information that each stratum brings."""
        eta, designs = likelihood.predict(x)
        curvature = likelihood.slopes(eta).curvature[0, 0]
        return [likelihood.total(designs, {(0, 0): curvature * own}) for own in self.strata.T]

    @cached_property
    def error_df(self) -> Array:
        """(runs, strata); NaN where none is left."""
        used: Array = self.trial.situation.factor.rank
        if self.strata.shape[1] > 1:
            parts = self.parts(self.likelihood, np.zeros((1, self.likelihood.size)))
            whole = np.asarray(sum(parts))
            used = np.stack([np.einsum("rii->r", solve_positive(whole, p)) for p in parts], axis=1)
        return np.where(self.subjects - used > 1e-6, self.subjects - used, np.nan)

    def _squares(self, x: Array) -> Array:
        family, data = self.sample.family, self.sample.data
        assert isinstance(family, MeanVariance)
        mean, sd = family.moments(self.likelihood.predict(x)[0], data.settings)
        squares = self.likelihood.weighted(((data.y[0] - mean) / sd) ** 2) @ self.strata
        return np.asarray(np.maximum(squares, 1e-100))

    def _fit(self, start: Array, restriction: Restriction | None) -> Fit:
        likelihood, data = self.likelihood, self.sample.data
        found = maximise(likelihood, start, self.tolerance, restriction)
        if not self.sample.family.scale_is_estimated(data.settings):
            return Fit(likelihood, found)
        divisor = self.error_df if self.unbiased else self.subjects
        squares = self._squares(found.x)
        if self.strata.shape[1] == 1:
            return Fit(likelihood, found, squares, (squares / divisor)[:, 0])
        for _ in range(50):
            sd = data.settings["sd"] * np.sqrt((squares / divisor) @ self.strata.T)
            scaled = replace(data, settings={"sd": sd})
            likelihood = Likelihood(self.trial.model, scaled, self.coordinates)
            found = maximise(likelihood, found.x, self.tolerance, restriction)
            before, squares = squares, self._squares(found.x)
            if not (np.abs(squares / before - 1) > 1e-3).any():
                break
        return Fit(likelihood, found, squares)

    @cached_property
    def full(self) -> Fit:
        return self._fit(np.zeros((self.sample.runs, self.likelihood.size)), None)

    def null(self, position: int) -> Fit:
        """Under one boundary, starting from its best-fitting null."""
        theta, deviance = self.trial.nulls[position]
        start = fill(0, self.sample.runs, self.likelihood.size)
        if deviance[0] >= 0 and self.trial.prior is None:
            basis = self.coordinates.basis[0]
            start[:, : len(basis)] = np.linalg.lstsq(basis, (theta - self.sample.theta)[0])[0]
        equations = self.trial.situation.hypothesis.boundaries[position].plain
        return self._fit(start, equations.restriction(self.coordinates, self.sample.values, True))
