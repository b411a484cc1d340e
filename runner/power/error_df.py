"""Error degrees of freedom, as a function of size."""

import numpy as np

from .. import limits
from ..model.analysis import Analysis
from ..model.population import cluster_setting
from ..model.situation import Situation
from ..numerics.arrays import Array, Index, fill, take, take_all
from ..numerics.roots import rising_root
from .curve import ErrorDf


def residual_df(situation: Situation) -> ErrorDf:
    """Subjects, or clusters, less the model's rank; Satterthwaite's where variances differ."""
    model, values = situation.model, situation.rows.values
    rank, size = situation.factor.rank, cluster_setting(model.design, "size", values)

    def pooled(n: Array, index: Index) -> Array:
        return np.asarray(n / take(size, index) - take(rank, index))

    unequal = model.unequal_variances(values)
    if situation.hypothesis.df > 1 or not unequal.any():
        return ErrorDf(pooled, (rank + 1) * size, True)
    share, leverage, part = _strata(situation)

    def either(n: Array, index: Index) -> Array:
        own = n[:, None] * take(share, index) - take(leverage, index)
        weight = take(part, index)
        terms = np.where(weight > 1e-12, weight**2 / np.where(own > 0, own, np.nan), 0)
        return np.where(take(unequal, index), 1 / terms.sum(axis=1), pooled(n, index))

    least = np.where(part > 1e-12, (1 + leverage) / share, 0).max(axis=1)
    return ErrorDf(either, np.where(unequal, least, rank + 1), True)


def _strata(situation: Situation) -> tuple[Array, Array, Array]:
    """For each variance: its share of subjects, of the parameters, and of the effect's variance."""
    strata = situation.model.strata
    assert strata is not None
    members = (strata[:, None] == np.unique(strata)).astype(float)
    roots = situation.information.roots @ situation.coordinates.basis[:, None]
    along = roots @ situation.influence[0].transpose(2, 0, 1)[:, None]
    leverage, part = (
        ((x**2).sum(axis=(2, 3)) * situation.shares) @ members for x in (roots, along)
    )
    return situation.shares @ members, leverage, part / part.sum(axis=1, keepdims=True)


def stated_df(situation: Situation, analysis: Analysis) -> ErrorDf | None:
    if analysis.df is None:
        return None
    rows = situation.rows

    def at(n: Array, index: Index) -> Array:
        return analysis.stated_df(situation.model, take_all(rows.values, index), n)

    def spare(x: Array, index: Array) -> Array:
        return np.asarray(np.nan_to_num(at(np.exp(x), index) - 1, nan=-1).clip(-1e9, 1e9))

    least = np.exp(rising_root(spare, fill(1, rows.count), 1, -7, np.log(limits.SUBJECTS)))
    return ErrorDf(at, least, False)
