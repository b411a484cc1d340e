"""The tests as an analysis runs them: from data to p-values. A new one is a line in `TESTS`."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial, reduce

import numpy as np
from scipy import special

from ..model.fits.independent import Fit, Fits, OneStep
from ..model.fits.sample import Sample
from ..numerics.arrays import ALL, Array, fill
from ..numerics.linear import quadratic_form, solve_positive
from .exact import binomial_test, fisher_test
from .logrank import log_rank
from .trial import Trial

# What an empty cell holds, and the tolerance, in each further try at a fit that failed.
_RETRIES = ((1e-6, 1e-7), (1e-4, 1e-6))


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


def _likelihood_ratio(trial: Trial, fits: Fits, position: int, side: int) -> Array:
    null = fits.null(position)
    square, pull = fits.deviance(null, position), null.maximum.multipliers
    return _if_fitted(_p_value(square, pull[:, 0], pull.shape[1], side), fits.full, null)


def _score(trial: Trial, fits: Fits, position: int, side: int) -> Array:
    null = fits.null(position)
    square = quadratic_form(null.information, fits.score(null)) / fits.scale(null, position)
    pull = null.maximum.multipliers
    return _if_fitted(_p_value(square, pull[:, 0], pull.shape[1], side), null)


def _estimates(fits: Fits, position: int) -> tuple[Array, Array, Array]:
    """The estimated effects, their variance, and the inverse information times their gradients."""
    boundary, full = fits.plan.hypothesis.boundaries[position], fits.full
    equations = boundary.plain if fits.sample.of_means else boundary.tested
    restrict = equations.restriction(fits.coordinates, fits.sample.values, True)
    effect, jacobian = restrict(full.maximum.x, ALL)
    pulls = solve_positive(full.information, jacobian.transpose(0, 2, 1))
    return effect, np.einsum("rip,rpj->rij", jacobian, pulls), pulls


def _wald(trial: Trial, fits: Fits, position: int, side: int) -> Array:
    error_df = None
    effect, variance, _ = _estimates(fits, position)
    if trial.analysis.df:
        n = np.round(fits.subjects.sum(axis=1))
        error_df = trial.analysis.stated_df(trial.model, fits.sample.values, n)
    square = quadratic_form(variance, effect) / fits.scale(fits.full, position)
    return _if_fitted(_p_value(square, effect[:, 0], effect.shape[1], side, error_df), fits.full)


def _t_or_f(trial: Trial, fits: Fits, position: int, side: int) -> Array:
    effect, variance, pulls = _estimates(fits, position)
    correction, error_df = fits.small_sample(variance, pulls)
    square = correction * quadratic_form(variance, effect) / fits.scale(fits.full, position)
    return _if_fitted(_p_value(square, effect[:, 0], effect.shape[1], side, error_df), fits.full)


def _log_rank(trial: Trial, sample: Sample, position: int, side: int) -> Array:
    contrast = trial.contrasts[position]
    score, variance = log_rank(sample, float(np.exp(contrast.null[0])))
    square = np.where(variance > 0, score**2 / variance, 0)
    return _p_value(square, score * contrast.sign[0], 1, side)


def _exact(trial: Trial, sample: Sample, position: int, side: int) -> Array:
    contrast, counts = trial.contrasts[position], trial.sampler.counts
    members = sample.cell[:, None] == np.arange(len(counts))
    events = fill(np.round((sample.weight * sample.data.y[0]) @ members), sample.runs, len(counts))
    side *= int(contrast.sign[0])
    if len(counts) == 1:
        return binomial_test(events[:, 0], counts[0], contrast.null[0], side)
    return fisher_test(events, counts, contrast.null[0], side)


@dataclass(frozen=True)
class _Fitted:
    p_value: Callable[[Trial, Fits, int, int], Array]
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


def _decided(trial: Trial, p_value: Callable[[int, int], Array]) -> Array:
    """Two one-sided tests reject together, so the larger p-value counts."""
    if trial.success:
        return 2 * p_value(0, trial.success)
    return np.array(reduce(np.maximum, (p_value(*one) for one in enumerate(trial.sides))))


def _once(trial: Trial, sample: Sample, tolerance: float) -> Array:
    test = TESTS[trial.kind]
    if not isinstance(test, _Fitted):
        return _decided(trial, partial(test, trial, sample))
    unbiased = test.unbiased or not sample.family.free_variance
    fits = trial.sampler.fits(trial.fit_plan, sample, tolerance, unbiased)
    return _decided(trial, partial(test.p_value, trial, fits))


def one_step(trial: Trial, sample: Sample) -> Array:
    """Wald's p-values after one Newton step from the truth: near every fitted test's."""
    return _decided(trial, partial(_wald, trial, OneStep(trial.fit_plan, sample, 0, True)))


def p_values(trial: Trial, sample: Sample, tolerance: float) -> Array:
    """NaN where a fit failed."""
    p = _once(trial, sample, tolerance)
    # So near the edge of the model's range, rounding can stall a fit whose limit is plain.
    for trace, looser in _RETRIES if sample.clusters is None else ():
        if (failed := np.flatnonzero(np.isnan(p))).size:
            p[failed] = _once(trial, sample.take(failed).tempered(trace), max(tolerance, looser))
    return p
