"""Draw many runs of one trial at once."""

from dataclasses import dataclass, replace

import numpy as np
from scipy import special

from ..expressions.tree import ONE
from ..model.families.base import Family, Records
from ..model.families.continuous import Normal
from ..model.likelihood import Data
from ..model.population import cluster_setting
from ..numerics.arrays import Array, Scope, fill, take
from ..numerics.discrete import poisson_quantile
from ..numerics.streams import Stream
from ..study.types import Term
from .trial import Trial, by_record, settings_at


@dataclass(frozen=True)
class Sample:
    runs: int
    data: Data
    # Each record's cell.
    cell: Array
    values: Scope
    theta: Array
    # The family that the analysis fits.
    family: Family

    @property
    def weight(self) -> Array:
        return np.ones((1, len(self.cell))) if self.data.weight is None else self.data.weight


def truth_in(trial: Trial, scope: Scope, theta: Array) -> tuple[list[Array], Scope]:
    """The true predictors and settings, as arrays of (runs, records)."""
    model = trial.model
    eta = [np.atleast_2d(predictor) for predictor in model.predict(scope | model.named(theta, 1))]
    return eta, settings_at(model, scope)


def in_cell(trial: Trial, values: Scope, theta: Array, cell: int) -> tuple[list[Array], Scope]:
    return truth_in(trial, by_record(trial.model.population.cells(values), np.array([cell])), theta)


def from_cells(trial: Trial, cells: dict[int, Records], values: Scope, theta: Array) -> Sample:
    """The records of each cell, side by side."""
    parts = list(cells.values())
    widths = [part.weight.shape[1] for part in parts]

    def joined(arrays: list[Array]) -> Array:
        rows = max(map(len, arrays))
        return np.hstack([fill(a, rows, width) for a, width in zip(arrays, widths, strict=True)])

    y = tuple(joined([part.y[k] for part in parts]) for k in range(len(parts[0].y)))
    weight, cell = joined([part.weight for part in parts]), np.repeat(list(cells), widths)
    known = by_record(trial.model.population.cells(values), cell)
    data = Data(known, settings_at(trial.model, known), y, weight)
    return Sample(max(map(len, (*y, weight))), data, cell, values, theta, trial.model.family)


def _allocation(counts: Array) -> Array:
    """Each subject's cell, in an order that keeps the ratio all along."""
    cell = np.repeat(np.arange(len(counts)), counts.astype(int))
    rank = np.arange(len(cell)) - (np.cumsum(counts) - counts)[cell]
    return np.asarray(cell[np.argsort((rank + 0.5) / counts[cell], kind="stable")])


def _subjects(trial: Trial, stream: Stream, values: Scope, theta: Array) -> Sample:
    model, cell = trial.model, _allocation(trial.counts)
    known = by_record(model.population.cells(values), cell)
    known |= model.population.covariates.from_normals(lambda _: stream.latent(), known)
    eta, s = truth_in(trial, known, theta)
    weight = None
    if model.design.poisson_enrolment:
        enrolled = poisson_quantile(stream.once(), np.full(1, trial.n))
        weight = (np.arange(len(cell)) < enrolled[:, None]).astype(float)
    data = Data(known, s, model.family.draw(stream, eta, s), weight, eta)
    return Sample(stream.runs, data, cell, values, theta, model.family)


def _clusters(trial: Trial, stream: Stream, values: Scope, theta: Array) -> Sample:
    """Cluster means, to be weighted by the precision that the planned ICC gives them."""
    model, cell = trial.model, _allocation(trial.counts)
    known = by_record(model.population.cells(values), cell)
    eta, s = truth_in(trial, known, theta)
    size, icc, cv = (
        cluster_setting(model.design, key, values)[:, None] for key in ("size", "icc", "size_cv")
    )
    # Beyond its first subject, a cluster's size is gamma distributed.
    shape = np.clip(((size - 1) / np.maximum(size * cv, 1e-9)) ** 2, 1e-3, 1e14)
    size = 1 + (size - 1) * stream.draw("standard_gamma", shape) / shape if cv.any() else size
    means = model.family.draw_cluster_means(stream, eta, s, size, icc)
    planned = cluster_setting(model.design, "icc", trial.values)
    sd = s.get("sd", means.std(axis=1, keepdims=True) + 1e-9)
    sd = sd * np.sqrt(planned + (1 - planned) / size)
    spec = replace(model.study.model, settings={"sd": Term(ONE, model.place)})
    family = Normal(spec, model.family.link, model.family.predictors, model.parameters)
    return Sample(stream.runs, Data(known, {"sd": sd}, (means,), None), cell, values, theta, family)


def _truth(trial: Trial, stream: Stream) -> tuple[Scope, Array]:
    if trial.prior is None:
        return trial.values, trial.theta
    rows = trial.prior.draw(trial.values, stream.runs, lambda _: special.ndtri(stream.once()))
    trial.model.check(rows)
    # Planning has seen to it that under one draw in 10,000 is out of range.
    values = trial.values | {
        name: np.where(rows.failed, trial.values[name], rows.values[name])
        for name in trial.prior.moved
    }
    return values, trial.model.truth(values)


def distinct(trial: Trial, sample: Sample) -> tuple[Sample, Array]:
    """One run of each kind, and each run's kind. Counts in a few cells repeat often."""
    data = sample.data
    if trial.totals != "drawn" or trial.prior or data.weight is None:
        return sample, np.arange(sample.runs)
    table = np.hstack([part for part in (*data.y, data.weight) if len(part) == sample.runs])
    # Sorting on one number is quick. Runs that tie on it are still compared in full.
    order = np.argsort(table @ np.sin(1.0 + np.arange(table.shape[1]) ** 2), kind="stable")
    new = np.append(True, np.diff(table[order], axis=0).any(axis=1))
    first, kind = order[new], np.empty(sample.runs, dtype=int)
    kind[order] = np.cumsum(new) - 1
    data = replace(data, y=tuple(take(y, first) for y in data.y), weight=take(data.weight, first))
    return replace(sample, runs=len(first), data=data), kind


def draw(trial: Trial, key: tuple[int, ...], runs: int) -> Sample:
    stream = Stream(key, runs, int(trial.counts.sum()))
    values, theta = _truth(trial, stream)
    if not trial.totals:
        return (_clusters if trial.model.design.clustered else _subjects)(
            trial, stream, values, theta
        )
    cells = {
        cell: trial.model.family.draw_cell(
            stream.part(cell, int(count)), *in_cell(trial, values, theta, cell)
        )
        for cell, count in enumerate(trial.counts)
        if count
    }
    return replace(from_cells(trial, cells, values, theta), runs=runs)
