"""A test's error degrees of freedom, as a function of size."""

import numpy as np

from .. import limits
from ..model.sampling.unit import ErrorDf
from ..model.scenario import Scenario
from ..numerics.arrays import Array, Index, fill, take_all
from ..numerics.roots import rising_root
from .definition import Analysis


def error_df_of(scenario: Scenario, analysis: Analysis) -> ErrorDf | None:
    if fitted := analysis.definition.fitted:
        return ErrorDf(lambda n, _: n - fitted, np.full(1, fitted + 1.0), True)
    if analysis.definition.residual_df:
        return scenario.dependence.error_df(scenario.influence[0].transpose(2, 1, 0))
    if analysis.df is None:
        return None
    rows = scenario.rows

    def at(n: Array, index: Index) -> Array:
        return analysis.stated_df(scenario.model, take_all(rows.values, index), n)

    def spare(x: Array, index: Array) -> Array:
        return np.asarray(np.nan_to_num(at(np.exp(x), index) - 1, nan=-1).clip(-1e9, 1e9))

    least = np.exp(rising_root(spare, fill(1, rows.count), 1, -7, np.log(limits.SUBJECTS)))
    return ErrorDf(at, least, False)
