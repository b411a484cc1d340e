"""P-values of the exact tests."""

from collections.abc import Callable

import numpy as np
from scipy import special

from ...model.fits.sample import Sample
from ...numerics.arrays import BLOCK, Array, blocks, fill, search_rows
from ...numerics.discrete import count_range, log_choose
from ...numerics.roots import bisect
from ..definition import AnalysisPlan, PValue


def _p_values(logs: Array, row: Array, column: Array, side: int) -> Array:
    """Each row of `logs` is a null distribution. A count beyond its columns has no mass."""
    logs = np.clip(logs - special.logsumexp(logs, axis=1, keepdims=True), -700, 0)
    inside = (column >= 0) & (column < logs.shape[1])
    at = np.clip(column, 0, logs.shape[1] - 1).astype(int)
    if side:
        tails = np.cumsum(np.exp(logs)[:, ::-side], axis=1)[:, ::-side]
        return np.where(inside, tails[row, at], side * column < 0)
    # Two-sided, as R has it: every outcome that is no likelier than the one seen.
    rising = np.sort(logs, axis=1)
    rank = search_rows(rising, row, logs[row, at] + 1e-7, 1000.0)
    return np.where(inside, np.cumsum(np.exp(rising), axis=1)[row, rank - 1], 0)


def binomial_test(events: Array, n: float, log_odds: float, side: int) -> Array:
    p = special.expit(log_odds)
    low, high = count_range(n * p, 4 * n * p * (1 - p), n)
    k = np.arange(low, high + 1)
    logs = (log_choose(n, k) + k * log_odds)[None, :]
    return _p_values(logs, np.zeros(len(events), dtype=int), events - low, side)


def _given_totals(
    seen: Array,
    row: Array,
    ends: tuple[Array, Array],
    centre: Array,
    spread: Array,
    logs: Callable[[Array, Array], Array],
    side: int,
) -> Array:
    """Each count has the null distribution of its `row`, whose `logs` are taken near its centre."""
    (least, most), reach = ends, 15 * spread + 40
    low = np.maximum(least, np.floor(centre - reach))
    width = int((np.minimum(most, centre + reach) - low).max()) + 1
    result = np.empty(len(seen))
    for block in blocks(len(centre), BLOCK // (4 * width)):
        k = low[block, None] + np.arange(width)
        table = np.where(k <= most[block, None], logs(block, k), -np.inf)
        own = (row >= block[0]) & (row <= block[-1])
        result[own] = _p_values(table, row[own] - block[0], seen[own] - low[row[own]], side)
    return result


def fisher_test(events: Array, n: Array, log_odds_ratio: float, side: int) -> Array:
    """`events` is (tables, 2). The ratio is of the second group's odds to the first's."""
    totals, row = np.unique(events.sum(axis=1), return_inverse=True)
    least, most = np.maximum(totals - n[0], 0), np.minimum(totals, n[1])

    def table(x: Array) -> list[Array]:
        return [x + 0.5, n[0] - totals + x + 0.5, totals - x + 0.5, n[1] - x + 0.5]

    def excess(x: Array) -> Array:
        a, d, b, c = table(x)
        return np.asarray(np.log(a * d / (b * c)) - log_odds_ratio)

    centre = np.where(excess(least) > 0, least, bisect(excess, least, most))
    spread = 1 / np.sqrt(sum(1 / cell for cell in table(centre)))

    def logs(block: Array, k: Array) -> Array:
        ways = log_choose(n[1], k) + log_choose(n[0], totals[block, None] - k)
        return np.asarray(ways + k * log_odds_ratio)

    return _given_totals(events[:, 1], row, (least, most), centre, spread, logs, side)


def _totals(plan: AnalysisPlan, sample: Sample) -> tuple[Array, Array]:
    """Each cell's subjects, and its events in each run."""
    members = sample.cell[:, None] == np.arange(plan.fit.model.design.cells)
    counts = np.round(sample.weight[0] @ members)
    events = fill(np.round((sample.weight * sample.data.y[0]) @ members), sample.runs, len(counts))
    return counts, events


def exact(plan: AnalysisPlan, sample: Sample, tolerance: float) -> PValue:
    counts, events = _totals(plan, sample)

    def p_value(position: int, side: int) -> Array:
        contrast = plan.contrasts[position]
        side *= int(contrast.sign[0])
        if len(counts) == 1:
            return binomial_test(events[:, 0], counts[0], contrast.null[0, 0], side)
        return fisher_test(events, counts, contrast.null[0, 0], side)

    return p_value


def conditional_test(counts: Array, log_odds: float, side: int) -> Array:
    """Of the second of two counts, (tables, 2), as binomial given their total."""
    totals, row = np.unique(counts.sum(axis=1), return_inverse=True)
    p = special.expit(log_odds)

    def logs(block: Array, k: Array) -> Array:
        return np.asarray(log_choose(totals[block, None], k) + k * log_odds)

    spread = np.sqrt(totals * p * (1 - p))
    return _given_totals(counts[:, 1], row, (0 * totals, totals), totals * p, spread, logs, side)


def poisson_test(events: Array, mean: float, side: int) -> Array:
    low, high = count_range(mean, 4 * mean)
    k = np.arange(low, high + 1)
    logs = (k * np.log(mean) - special.gammaln(k + 1))[None, :]
    return _p_values(logs, np.zeros(len(events), dtype=int), events - low, side)


def exact_rates(plan: AnalysisPlan, sample: Sample, tolerance: float) -> PValue:
    subjects, events = _totals(plan, sample)

    def p_value(position: int, side: int) -> Array:
        contrast = plan.contrasts[position]
        null, side = contrast.null[0, 0], side * int(contrast.sign[0])
        if len(subjects) == 1:
            return poisson_test(events[:, 0], subjects[0] * np.exp(null), side)
        return conditional_test(events, null + np.log(subjects[1] / subjects[0]), side)

    return p_value


def exact_pairs(
    categories: tuple[int, ...], plan: AnalysisPlan, sample: Sample, tolerance: float
) -> PValue:
    counts = np.round(sample.weight @ (sample.data.y[0][0][:, None] == categories))

    def p_value(position: int, side: int) -> Array:
        contrast = plan.contrasts[position]
        return conditional_test(counts, contrast.null[0, 0], side * int(contrast.sign[0]))

    return p_value
