"""One planned study, made concrete enough to draw, or to list its outcomes."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from .. import limits
from ..model.analysis import KINDS, Analysis
from ..model.contrast import Contrast, contrast_at
from ..model.model import Model
from ..model.null_fit import null_point
from ..model.population import cluster_setting
from ..model.prior import Prior
from ..model.situation import Situation
from ..numerics.arrays import Array, Scope, largest_remainder

# With more cells than this, drawing subject by subject is the faster way.
_FEW_CELLS = 50


def by_record(scope: Scope, cell: Array) -> Scope:
    """Arrays of (rows, cells, 1) as (rows, records), given each record's cell."""
    return {k: v[:, cell, 0] if v.shape[1] > 1 else v[:, :, 0] for k, v in scope.items()}


def settings_at(model: Model, scope: Scope) -> Scope:
    return {key: np.atleast_2d(value) for key, value in model.settings(scope).items()}


def cannot_simulate(model: Model, values: Scope) -> str | None:
    if model.design.clustered and not model.family.draws_clusters:
        return "clusters can be drawn only for normal and binomial outcomes"
    if model.design.clustered and model.population.covariates:
        return "an analysis of cluster means has no place for subjects' covariates"
    return model.family.cannot_draw(model.cell_settings(values))


def cannot_enumerate(model: Model, values: Scope, prior: Prior | None) -> str | None:
    for reason, holds in (
        ("covariates are random", model.population.covariates),
        ("subjects are clustered", model.design.clustered),
        ("the number enrolled is random", model.design.poisson_enrolment),
        ("the truth has a prior", prior),
    ):
        if holds:
            return reason
    scope = by_record(model.population.cells(values), np.zeros(1, dtype=int))
    eta, s = [np.atleast_2d(e) for e in model.predict(scope)], model.cell_settings(values)
    if model.family.totals(s) != "drawn" or np.isinf(
        model.family.enumeration_size(1, eta, settings_at(model, scope))
    ):
        return "the outcomes of this model cannot be listed"
    return None


@dataclass(frozen=True)
class Trial:
    """`situation` has one row. Data come from `theta`, which need not be the alternative."""

    situation: Situation
    analysis: Analysis
    prior: Prior | None
    theta: Array
    sides: tuple[int, ...]
    # For each boundary: the best-fitting null and its deviance, and what a two-cell test needs.
    nulls: tuple[tuple[Array, Array], ...]
    contrasts: tuple[Contrast, ...]
    n: float = 0.0
    shares: Array | None = None

    @classmethod
    def plan(cls, situation: Situation, analysis: Analysis, prior: Prior | None) -> "Trial":
        boundaries, compares = situation.hypothesis.boundaries, KINDS[analysis.kind].compares
        return cls(
            situation,
            analysis,
            prior,
            situation.truth,
            tuple(int(side[0]) for side in analysis.sides(situation)),
            tuple(null_point(situation, boundary) for boundary in boundaries),
            tuple(
                contrast_at(situation, boundary, compares) for boundary in boundaries if compares
            ),
        )

    def sized(self, n: float, shares: Array) -> "Trial":
        return replace(self, n=float(n), shares=shares)

    def under_null(self) -> "Trial | None":
        found = [(deviance[0], theta) for theta, deviance in self.nulls if deviance[0] >= 0]
        if not found:
            return None
        return replace(self, theta=min(found, key=lambda pair: pair[0])[1], prior=None)

    @property
    def model(self) -> Model:
        return self.situation.model

    @property
    def values(self) -> Scope:
        return self.situation.rows.values

    @cached_property
    def counts(self) -> Array:
        """Subjects, or clusters, in each cell. Under Poisson enrolment, more than will come."""
        assert self.shares is not None
        total = self.n / cluster_setting(self.model.design, "size", self.values)[0]
        if self.model.design.poisson_enrolment:
            total += 7 * np.sqrt(total) + 10
        return largest_remainder(max(np.floor(total + 0.5), 1), self.shares)

    @cached_property
    def settings(self) -> Scope:
        return self.model.cell_settings(self.values)

    @cached_property
    def totals(self) -> str | None:
        """How a cell's subjects reduce to a few records, if they do."""
        model, design = self.model, self.model.design
        unlike = model.population.covariates or design.poisson_enrolment or design.clustered
        if unlike or design.cells > _FEW_CELLS or self.analysis.kind == "logrank":
            return None
        return model.family.totals(self.settings)

    @property
    def width(self) -> float:
        """About how many numbers one run holds in each array."""
        family = self.model.family
        if self.totals == "drawn":
            return self.model.design.cells * max(family.width, 2)
        unlike = self.model.population.covariates or self.prior
        return float(self.counts.sum() * (family.draw_width if unlike else 1))

    @property
    def too_large(self) -> bool:
        """Whether one run is over the limit on memory."""
        size = len(self.model.parameters) * len(self.model.gradients) + 8
        return self.width * size > limits.SIMULATED_STUDY_VALUES

    @property
    def work(self) -> float:
        """Operations in one run, counted in units of about one random number."""
        model, subjects = self.model, float(self.counts.sum())
        size = len(model.parameters)
        fits = len(self.sides) + 1 if self.analysis.kind in ("lr", "score") else 1
        fitting = fits * (model.family.cost + size / 3 + size**2 / 30) * (2 if model.linear else 8)
        if self.analysis.kind == "logrank":
            return 8 * subjects
        overhead: float = fits * (30 + 15 * size + size**2)
        if not model.family.concave and self.analysis.kind != "lr":
            kinds = subjects if model.population.covariates else model.design.cells
            overhead += len(self.sides) * kinds * model.family.draw_width * model.family.cost
        if self.totals == "drawn" or (self.totals and model.family.width < 100):
            drawing = 100 * model.design.cells if self.totals == "drawn" else 4 * subjects
            return overhead + drawing + 8 * model.design.cells * model.family.cost * fitting
        drawing = self.width * (1 + len(model.population.covariates.variables))
        return overhead + drawing + subjects * fitting
