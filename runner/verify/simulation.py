"""True power by drawing studies and analysing each one."""

from functools import partial

import numpy as np
from scipy import special

from ..decisions.rule import Stopping
from ..model.fits.sample import Sample
from ..model.sampling.calendar import at_events
from ..model.sampling.samplers import BATCH
from ..numerics.arrays import Array, Scope
from ..numerics.streams import Stream
from .looks import run_looks
from .rejections import SLACK, Rejections
from .screening import can_screen, screened
from .several import Planned, SeveralTrial
from .statistics import p_values
from .trial import Trial
from .workers import Workers

# In units of log-likelihood. It moves a z statistic by under 0.01, and mostly by far less.
_TOLERANCE = 1e-4
_CHUNK_WORK = 3e6


def _truth(trial: Trial, stream: Stream) -> tuple[Scope, Array]:
    if trial.prior is None:
        return trial.values, trial.theta
    rows = trial.prior.draw(trial.values, stream.runs, lambda _: special.ndtri(stream.once()))
    trial.model.check(rows)
    trial.scenario.unit.check(rows)
    # Planning has seen to it that under one draw in 10,000 is out of range.
    values = trial.values | {
        name: np.where(rows.failed, trial.values[name], rows.values[name])
        for name in trial.prior.moved
    }
    return values, trial.model.truth(values)


def draw(trial: Trial, key: tuple[int, ...], runs: int) -> Sample:
    stream = Stream(key, runs, int(trial.sampler.counts.sum()))
    sample = trial.sampler.draw(stream, *_truth(trial, stream))
    return at_events(sample, trial.events) if trial.events else sample


def _distinct(sample: Sample) -> tuple[Sample, Array]:
    """One run of each kind, and each run's kind. Counts in a few cells repeat often."""
    table = np.hstack(
        [part for part in (*sample.data.y, sample.weight) if len(part) == sample.runs]
    )
    # Sorting on one number is quick. Runs that tie on it are still compared in full.
    order = np.argsort(table @ np.sin(1.0 + np.arange(table.shape[1]) ** 2), kind="stable")
    new = np.append(True, np.diff(table[order], axis=0).any(axis=1))
    kind = np.empty(sample.runs, dtype=int)
    kind[order] = np.cumsum(new) - 1
    return sample.take(order[new]), kind


def _chunk(
    trial: Trial, seed: int, turn: int, runs: int, size: int, levels: Array, batches: range
) -> Array:
    """How many runs first reject at each level, how many never do, and how many failed."""
    counts = np.zeros(len(levels) + 2, dtype=np.int64)
    for batch in batches:
        sample = draw(trial, (seed, batch + (turn << 28)), min(size, runs - batch * size))
        sample, kind = _distinct(sample) if trial.sampler.repeats else (sample, slice(None))
        if len(levels) == 1 and can_screen(trial, sample):
            p = screened(trial, sample, float(levels[0]), _TOLERANCE)
        else:
            p = p_values(trial, sample, _TOLERANCE)[kind]
        slots = np.where(np.isnan(p), len(levels) + 1, np.searchsorted(levels * SLACK, p))
        counts += np.bincount(slots, minlength=len(counts))
    return counts


def _chunk_with_looks(
    trial: Trial, stopping: Stopping, seed: int, turn: int, runs: int, size: int, batches: range
) -> Array:
    samples = (draw(trial, (seed, b + (turn << 28)), min(size, runs - b * size)) for b in batches)
    return np.asarray(sum(run_looks(trial, stopping, sample, _TOLERANCE) for sample in samples))


def _chunk_of_several(
    trial: SeveralTrial, plan: Planned, seed: int, turn: int, runs: int, size: int, batches: range
) -> Array:
    subjects = int(trial.sampler.counts.sum())
    streams = (
        Stream((seed, b + (turn << 28)), min(size, runs - b * size), subjects) for b in batches
    )
    return np.asarray(sum(trial.tally(plan, stream, _TOLERANCE) for stream in streams))


def simulate(
    trial: Trial, levels: Array, runs: int, seed: int, workers: Workers, turn: int = 0
) -> Rejections:
    """Each `turn` has random numbers of its own."""
    heavy = max(1, len(trial.model.parameters) * len(trial.model.gradients) // 8)
    # A power of two, so that nearby sizes share their random numbers.
    size = 1 << int(np.clip(np.log2(BATCH / (trial.width * heavy)), 0, 14))
    size = trial.sampler.sharing or size
    batches = -(-runs // size)
    step = max(1, int(_CHUNK_WORK / (size * trial.work)), batches // 100_000)
    chunks = [range(start, min(start + step, batches)) for start in range(0, batches, step)]
    if isinstance(trial, SeveralTrial):
        planned = trial.procedure_at(float(levels[0]))
        work = partial(_chunk_of_several, trial, planned, seed, turn, runs, size)
        counts = np.asarray(sum(workers.map(work, chunks)))
        return Rejections(
            levels, counts[:1] / runs, int(counts[1]), counts[1] / runs, runs, counts[2:] / runs
        )
    if stopping := trial.rule.stopping(trial.scenario, float(levels[0])):
        work = partial(_chunk_with_looks, trial, stopping, seed, turn, runs, size)
        counts = np.asarray(sum(workers.map(work, chunks)))
        chance, failed = counts[:1].sum(axis=1) / runs, int(counts[2].sum())
        return Rejections(levels, chance, failed, failed / runs, runs, counts[:2] / runs)
    work = partial(_chunk, trial, seed, turn, runs, size, levels)
    counts = np.asarray(sum(workers.map(work, chunks)))
    failed = int(counts[-1])
    return Rejections(levels, np.cumsum(counts[:-2]) / runs, failed, failed / runs, runs)
