"""The test that Clopper and Pearson's interval inverts: twice the smaller binomial tail."""

import numpy as np
from scipy import special

from ...model.fits.sample import Sample
from ...numerics.arrays import Array
from ..definition import AnalysisPlan, PValue


def beta_tails(plan: AnalysisPlan, sample: Sample, tolerance: float) -> PValue:
    """As beta functions, which also take the fractional counts of an effective size."""
    model, (quantity, truth) = plan.fit.model, plan.fit.hypothesis.null.pairs[0]
    group = sample.cell // len(model.design.points)
    weight = sample.weight * (group == model.group_parameters.index((quantity.name,)))
    events, others = ((weight * y).sum(axis=1) for y in (sample.data.y[0], 1 - sample.data.y[0]))
    p = sample.values[truth.name]

    def p_value(position: int, side: int) -> Array:
        above = special.betainc(np.maximum(events, 1e-12), others + 1, p)
        below = special.betaincc(events + 1, np.maximum(others, 1e-12), p)
        return np.asarray(2 * np.minimum(above, below))

    return p_value
