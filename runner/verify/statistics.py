"""The tests as an analysis runs them: from data to p-values. A new one is a line in `TESTS`."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import reduce

import numpy as np
from scipy import special

from ..numerics.arrays import ALL, Array, fill
from ..numerics.linear import quadratic_form, solve_positive
from .exact import binomial_test, fisher_test
from .fits import Fit, Fits
from .samples import Sample
from .trial import Trial


def _p_value(
    square: Array, sign: Array, df: int, side: int, error_df: Array | None = None
) -> Array:
    """From a statistic on the chi-square scale."""
    square = np.maximum(square, 0)
    if df > 1:
        if error_df is None:
            return np.asarray(special.chdtrc(df, square))
        return np.asarray(special.fdtrc(df, error_df, square / df))
    z = np.sqrt(square) * (side * np.sign(sign) if side else 1)
    tail = special.ndtr(-z) if error_df is None else special.stdtr(error_df, -z)
    return np.asarray(tail if side else 2 * tail)


def _if_fitted(p: Array, *fits: Fit) -> Array:
    return np.where(reduce(np.logical_and, (fit.maximum.converged for fit in fits)), p, np.nan)


def _likelihood_ratio(fits: Fits, position: int, side: int) -> Array:
    full, null = fits.full, fits.null(position)
    if fits.sample.family.free_variance:
        assert full.squares is not None and null.squares is not None
        square = (fits.subjects * np.log(null.squares / full.squares) + 0 * fits.error_df).sum(1)
    else:
        square = 2 * (full.maximum.value - null.maximum.value) / full.scale
    pull = null.maximum.multipliers
    return _if_fitted(_p_value(square, pull[:, 0], pull.shape[1], side), full, null)


def _score(fits: Fits, position: int, side: int) -> Array:
    null = fits.null(position)
    gradient = null.likelihood.sums(null.maximum.x, ALL)[1]
    gradient[:, -1] *= not fits.nuisance
    square = quadratic_form(null.information, gradient) / null.scale
    pull = null.maximum.multipliers
    return _if_fitted(_p_value(square, pull[:, 0], pull.shape[1], side), null)


def _estimates(fits: Fits, position: int) -> tuple[Array, Array, Array]:
    """The estimated effects, their variance, and the inverse information times their gradients."""
    boundary, full = fits.trial.situation.hypothesis.boundaries[position], fits.full
    # A mean of cluster means may lie outside the link's range.
    equations = boundary.plain if fits.trial.model.design.clustered else boundary.tested
    restrict = equations.restriction(fits.coordinates, fits.sample.values, True)
    effect, jacobian = restrict(full.maximum.x, ALL)
    pulls = solve_positive(full.information, jacobian.transpose(0, 2, 1))
    return effect, np.einsum("rip,rpj->rij", jacobian, pulls), pulls


def _wald(fits: Fits, position: int, side: int) -> Array:
    trial, error_df = fits.trial, None
    effect, variance, _ = _estimates(fits, position)
    if trial.analysis.df:
        n = np.round(fits.subjects.sum(axis=1))
        error_df = trial.analysis.stated_df(trial.model, fits.sample.values, n)
    square = quadratic_form(variance, effect) / fits.full.scale
    return _if_fitted(_p_value(square, effect[:, 0], effect.shape[1], side, error_df), fits.full)


def _t_or_f(fits: Fits, position: int, side: int) -> Array:
    """With variances estimated apart, Johansen's form of Welch's test."""
    effect, variance, pulls = _estimates(fits, position)
    square, df = quadratic_form(variance, effect) / fits.full.scale, effect.shape[1]
    error_df = fits.error_df[:, 0]
    if fits.strata.shape[1] > 1:
        doubt = np.zeros(len(effect))
        parts = fits.parts(fits.full.likelihood, fits.full.maximum.x)
        for part, own_df in zip(parts, fits.error_df.T, strict=True):
            share = solve_positive(variance, pulls.transpose(0, 2, 1) @ part @ pulls)
            traces = np.einsum("rij,rji->r", share, share) + np.einsum("rii->r", share) ** 2
            doubt += traces / (2 * own_df)
        square = square * df / (df + 2 * doubt - 6 * doubt / (df + 2))
        error_df = df * (df + 2) / (3 * doubt)
    return _if_fitted(_p_value(square, effect[:, 0], df, side, error_df), fits.full)


def _log_rank(trial: Trial, sample: Sample, position: int, side: int) -> Array:
    """Against a hazard ratio other than 1, it is the score test of Cox's model."""
    contrast, (event, time) = trial.contrasts[position], sample.data.y
    order = np.argsort(-time, axis=1)
    second = sample.cell[order]
    present = np.take_along_axis(np.broadcast_to(sample.weight, time.shape), order, 1)
    event = np.take_along_axis(event, order, 1) * present
    at_risk = np.cumsum(present * second, axis=1) * np.exp(contrast.null[0])
    expected = at_risk / np.maximum(at_risk + np.cumsum(present * (1 - second), axis=1), 1e-300)
    score = (event * (second - expected)).sum(axis=1)
    variance = (event * expected * (1 - expected)).sum(axis=1)
    square = np.where(variance > 0, score**2 / variance, 0)
    return _p_value(square, score * contrast.sign[0], 1, side)


def _exact(trial: Trial, sample: Sample, position: int, side: int) -> Array:
    contrast, counts = trial.contrasts[position], trial.counts
    members = sample.cell[:, None] == np.arange(len(counts))
    events = fill(np.round((sample.weight * sample.data.y[0]) @ members), sample.runs, len(counts))
    side *= int(contrast.sign[0])
    if len(counts) == 1:
        return binomial_test(events[:, 0], counts[0], contrast.null[0], side)
    return fisher_test(events, counts, contrast.null[0], side)


@dataclass(frozen=True)
class _Fitted:
    p_value: Callable[[Fits, int, int], Array]
    # Whether variances are divided by their degrees of freedom.
    unbiased: bool


TESTS: dict[str, _Fitted | Callable[[Trial, Sample, int, int], Array]] = {
    "lr": _Fitted(_likelihood_ratio, False),
    "score": _Fitted(_score, False),
    "wald": _Fitted(_wald, True),
    "t": _Fitted(_t_or_f, True),
    "f": _Fitted(_t_or_f, True),
    "logrank": _log_rank,
    "exact": _exact,
}


def p_values(trial: Trial, sample: Sample, tolerance: float) -> Array:
    """NaN where a fit failed. Two one-sided tests reject together, so the larger counts."""
    test = TESTS["t" if trial.model.design.clustered else trial.analysis.kind]
    if isinstance(test, _Fitted):
        fits = Fits(trial, sample, tolerance, test.unbiased or not sample.family.free_variance)
        found = [test.p_value(fits, *boundary) for boundary in enumerate(trial.sides)]
    else:
        found = [test(trial, sample, *boundary) for boundary in enumerate(trial.sides)]
    return np.asarray(reduce(np.maximum, found))
