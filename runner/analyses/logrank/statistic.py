"""The log-rank score and its variance. Against a hazard ratio, it is Cox's score test."""

import numpy as np

from ...model.fits.sample import Sample
from ...numerics.arrays import Array
from ..definition import AnalysisPlan, PValue
from ..p_values import p_value_of


def _share(first: Array, second: Array) -> Array:
    return np.asarray(second / np.maximum(first + second, 1e-300))


def _from_life_table(sample: Sample, ratio: float) -> tuple[Array, Array]:
    """An interval's events meet the risk sets as they stand halfway through them."""
    counts = sample.weight.reshape(sample.runs, 2, -1)
    events = counts[:, :, 1::2]
    total = events.sum(axis=1, keepdims=True)
    at_risk = np.cumsum(counts[:, :, ::-1], axis=2)[:, :, ::-1][:, :, 1::2]
    at_risk = at_risk - events * (total - 1) / np.maximum(2 * total, 1)
    expected, total = _share(at_risk[:, 0], ratio * at_risk[:, 1]), total[:, 0]
    score = (events[:, 1] - total * expected).sum(axis=1)
    return score, (total * expected * (1 - expected)).sum(axis=1)


def _score(sample: Sample, ratio: float, independent: bool) -> tuple[Array, Array]:
    if sample.life_table:
        return _from_life_table(sample, ratio)
    event, time = sample.data.y
    order = np.argsort(-time, axis=1)
    second = sample.cell[order]
    present = np.take_along_axis(np.broadcast_to(sample.weight, time.shape), order, 1)
    event = np.take_along_axis(event, order, 1) * present
    at_risk = np.cumsum(present * (1 - second), axis=1), np.cumsum(present * second, axis=1) * ratio
    expected = _share(*at_risk)
    score = (event * (second - expected)).sum(axis=1)
    if independent:
        return score, (event * expected * (1 - expected)).sum(axis=1)
    # Each subject's score residual, summed within its sampling unit.
    hazard = event / np.maximum(at_risk[0] + at_risk[1], 1e-300)
    whole, tilted = (np.cumsum(h[:, ::-1], axis=1)[:, ::-1] for h in (hazard, hazard * expected))
    ranked = event * (second - expected) - np.where(second, ratio * (whole - tilted), -tilted)
    residuals = np.empty(ranked.shape)
    np.put_along_axis(residuals, order, ranked, 1)
    return score, (sample.by_unit(residuals) ** 2).sum(axis=1)


def logrank(plan: AnalysisPlan, sample: Sample, tolerance: float) -> PValue:
    def p_value(position: int, side: int) -> Array:
        contrast = plan.contrasts[position]
        score, variance = _score(sample, float(np.exp(contrast.null[0])), plan.fits.independent)
        square = np.where(variance > 0, score**2 / variance, 0)
        return p_value_of(square, score * contrast.sign[0], 1, side)

    return p_value
