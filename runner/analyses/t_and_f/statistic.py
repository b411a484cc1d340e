"""Wald's statistic with an estimated variance, on its error degrees of freedom."""

from ...model.fits.sample import Sample
from ...numerics.arrays import Array
from ...numerics.linear import quadratic_form
from ..definition import AnalysisPlan, PValue
from ..p_values import if_fitted, p_value_of


def t_or_f(plan: AnalysisPlan, sample: Sample, tolerance: float) -> PValue:
    fits = plan.fitted(sample, tolerance)

    def p_value(position: int, side: int) -> Array:
        effect, variance, pulls = fits.estimates(position)
        variance, error_df = fits.small_sample(variance, pulls)
        square = quadratic_form(variance, effect) / fits.scale(fits.full, position)
        p = p_value_of(square, effect[:, 0], effect.shape[1], side, error_df)
        return if_fitted(p, fits.full)

    return p_value
