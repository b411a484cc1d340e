"""True power by drawing studies and analysing each one."""

from functools import partial

import numpy as np

from ..numerics.arrays import Array
from .rejections import SLACK, Rejections
from .samples import distinct, draw
from .statistics import p_values
from .trial import Trial
from .workers import Workers

# In units of log-likelihood. It moves a z statistic by under 0.01, and mostly by far less.
_TOLERANCE = 1e-4
# Numbers in one array of a batch: enough that threads seldom wait for each other.
_BATCH = 1 << 18
_CHUNK_WORK = 3e6


def _chunk(trial: Trial, seed: int, runs: int, size: int, levels: Array, batches: range) -> Array:
    """How many runs first reject at each level, how many never do, and how many failed."""
    counts = np.zeros(len(levels) + 2, dtype=np.int64)
    for batch in batches:
        sample = draw(trial, (seed, batch), min(size, runs - batch * size))
        sample, kind = distinct(trial, sample)
        p = p_values(trial, sample, _TOLERANCE)[kind]
        slots = np.where(np.isnan(p), len(levels) + 1, np.searchsorted(levels * SLACK, p))
        counts += np.bincount(slots, minlength=len(counts))
    return counts


def simulate(trial: Trial, levels: Array, runs: int, seed: int, workers: Workers) -> Rejections:
    heavy = max(1, len(trial.model.parameters) * len(trial.model.gradients) // 8)
    # A power of two, so that nearby sizes share their random numbers.
    size = 1 << int(np.clip(np.log2(_BATCH / (trial.width * heavy)), 0, 14))
    batches = -(-runs // size)
    step = max(1, int(_CHUNK_WORK / (size * trial.work)), batches // 100_000)
    chunks = [range(start, min(start + step, batches)) for start in range(0, batches, step)]
    counts = np.asarray(sum(workers.map(partial(_chunk, trial, seed, runs, size, levels), chunks)))
    failed = int(counts[-1])
    return Rejections(levels, np.cumsum(counts[:-2]) / runs, failed, failed / runs, runs)
