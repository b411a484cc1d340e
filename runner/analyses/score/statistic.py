"""The score at the fitted null, over its variance there."""

from ...model.fits.sample import Sample
from ...numerics.arrays import Array
from ...numerics.linear import quadratic_form
from ..definition import AnalysisPlan, PValue
from ..p_values import if_fitted, p_value_of


def score(plan: AnalysisPlan, sample: Sample, tolerance: float) -> PValue:
    fits = plan.fitted(sample, tolerance, unbiased=False)

    def p_value(position: int, side: int) -> Array:
        null = fits.null(position)
        square = quadratic_form(null.information, fits.score(null)) / fits.scale(null, position)
        pull = null.maximum.multipliers
        return if_fitted(p_value_of(square, pull[:, 0], pull.shape[1], side), null)

    return p_value
