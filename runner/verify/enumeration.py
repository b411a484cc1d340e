"""True power by summing over every outcome of fixed cells."""

from functools import partial

import numpy as np

from ..model.families.base import Records
from ..model.families.roles import Enumerable
from ..model.sampling.samplers import from_cells, in_cell
from ..numerics.arrays import Array, take
from .rejections import SLACK, Rejections
from .statistics import p_values
from .trial import Trial
from .workers import Workers

_TOLERANCE = 1e-12
_CHUNK = 1 << 14
Cells = dict[int, tuple[Records, Array]]


def _family(trial: Trial) -> Enumerable:
    assert isinstance(trial.model.family, Enumerable)
    return trial.model.family


def cell_outcomes(trial: Trial) -> Array:
    """About how many outcomes each cell has; the list stops once their product is hopeless."""
    sizes: list[float] = []
    for cell, count in enumerate(trial.sampler.counts):
        if count and np.prod(sizes) < 1e18:
            truth = in_cell(trial.model, trial.values, trial.theta, cell)
            sizes.append(_family(trial).enumeration_size(count, *truth))
    return np.array(sizes)


def outcomes(trial: Trial) -> float:
    return float(cell_outcomes(trial).prod())


def _chunk(trial: Trial, cells: Cells, least: float, flat: range) -> tuple[Array, Array]:
    """The p-values and probabilities of a stretch of outcomes."""
    shape = [len(mass) for _, mass in cells.values()]
    picks = np.unravel_index(np.arange(flat.start, flat.stop), shape)
    mass = np.prod([own[pick] for (_, own), pick in zip(cells.values(), picks, strict=True)], 0)
    kept = mass > least
    if not kept.any():
        return np.empty(0), np.empty(0)
    chosen = {
        cell: Records(tuple(take(y, pick[kept]) for y in own.y), take(own.weight, pick[kept]))
        for (cell, (own, _)), pick in zip(cells.items(), picks, strict=True)
    }
    sample = from_cells(trial.model, chosen, trial.values, trial.theta)
    return p_values(trial, sample, _TOLERANCE), mass[kept]


def enumerate_outcomes(trial: Trial, alpha: float | None, workers: Workers) -> Rejections:
    """At the level `alpha`, or without it at every level that makes a difference."""
    tail = min(1e-10, 1e-5 * (alpha or 1))
    cells = {
        cell: _family(trial).enumerate_cell(
            count, *in_cell(trial.model, trial.values, trial.theta, cell), tail
        )
        for cell, count in enumerate(trial.sampler.counts)
        if count
    }
    total = int(np.prod([len(mass) for _, mass in cells.values()]))
    chunks = [range(start, min(start + _CHUNK, total)) for start in range(0, total, _CHUNK)]
    failed, failed_share, levels, masses = 0, 0.0, [], []
    for p, mass in workers.map(partial(_chunk, trial, cells, 10 * tail / total), chunks):
        lost = np.isnan(p)
        failed, failed_share = failed + int(lost.sum()), failed_share + float(mass[lost].sum())
        levels.append(p[~lost] if alpha is None else np.full(1, alpha))
        masses.append(mass[~lost] if alpha is None else mass[p <= alpha * SLACK].sum(keepdims=True))
    p, mass = np.concatenate(levels), np.concatenate(masses)
    order = np.argsort(p, kind="stable")
    return Rejections(p[order], np.cumsum(mass[order]), failed, failed_share, None)
