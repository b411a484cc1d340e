"""The tails of r under the null, from Hotelling's form of its density."""

import numpy as np
from scipy import special

from ...model.fits.sample import Sample
from ...numerics.arrays import Array
from ..definition import AnalysisPlan, PValue


def upper_tail(z: Array, rho: float, n: float) -> Array:
    """`z` is Fisher's z of the r that was seen."""
    away = np.linspace(-30, 30, 12_001) / np.sqrt(n - 2)
    grid = np.arctanh(rho) + away
    logs = np.log(np.cosh(grid)) / 2 - (n - 1.5) * np.log(np.cosh(away))
    density = np.exp(logs) * special.hyp2f1(0.5, 0.5, n - 0.5, (1 + rho * np.tanh(grid)) / 2)
    tails = np.cumsum(density[::-1])[::-1] - density / 2
    return np.asarray(np.interp(z, grid, tails / density.sum()))


def exact_correlation(plan: AnalysisPlan, sample: Sample, tolerance: float) -> PValue:
    z, n = sample.data.y[0][:, 0], float(sample.weight[0, 0]) + sample.family.spent

    def p_value(position: int, side: int) -> Array:
        contrast = plan.contrasts[position]
        rho, sign = contrast.null[0, 0], side * contrast.sign[0]
        if side:
            return upper_tail(sign * z, sign * rho, n)
        return np.asarray(2 * np.minimum(upper_tail(z, rho, n), upper_tail(-z, -rho, n)))

    return p_value
