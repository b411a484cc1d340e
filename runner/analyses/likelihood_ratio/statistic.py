"""Twice the log-likelihood ratio."""

from ...model.fits.sample import Sample
from ...numerics.arrays import Array
from ..definition import AnalysisPlan, PValue
from ..p_values import if_fitted, p_value_of


def likelihood_ratio(plan: AnalysisPlan, sample: Sample, tolerance: float) -> PValue:
    fits = plan.fitted(sample, tolerance, unbiased=False)

    def p_value(position: int, side: int) -> Array:
        null = fits.null(position)
        square, pull = fits.deviance(null, position), null.maximum.multipliers
        return if_fitted(p_value_of(square, pull[:, 0], pull.shape[1], side), fits.full, null)

    return p_value
