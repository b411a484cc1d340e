"""The proportions' distance from the fitted null, less half a subject of each group."""

import numpy as np
from scipy import special

from ...model.fits.sample import Sample
from ...numerics.arrays import Array
from ..definition import AnalysisPlan, PValue
from ..p_values import if_fitted


def corrected_score(plan: AnalysisPlan, sample: Sample, tolerance: float) -> PValue:
    fits, model = plan.fitted(sample, tolerance), plan.fit.model
    members = sample.cell[:, None] == np.arange(model.design.cells)
    counts = sample.weight @ members
    seen = (sample.weight * sample.data.y[0]) @ members / counts
    groups = [model.parameters.index(name) for (name,) in model.group_parameters]

    def p_value(position: int, side: int) -> Array:
        null, equation = fits.null(position), plan.fit.hypothesis.boundaries[position].plain
        theta = fits.coordinates.theta(null.maximum.x)
        slopes, p = equation.at(theta, sample.values)[1][:, 0, groups], theta[:, groups]
        distance = (slopes * (seen - p)).sum(axis=1)
        distance = side * distance if side else np.abs(distance)
        distance -= (np.abs(slopes) / counts).sum(axis=1) / 2
        tail = special.ndtr(-distance / np.sqrt((slopes**2 * p * (1 - p) / counts).sum(axis=1)))
        return if_fitted(tail if side else np.minimum(2 * tail, 1), null)

    return p_value
