"""Confidence bounds, against Taylor and Muller's simulation and against SciPy."""

from itertools import product

import numpy as np
import pytest
from scipy import optimize, stats

from support import MEANS, row, rows

RUNS = 1500
ESTIMATED = MEANS | {"model": {"family": "normal", "sd": 2, "variance_df": 20}}


def f_power(noncentrality, df, error_df, alpha=0.05):
    return stats.ncf.sf(stats.f.isf(alpha, df, error_df), df, error_df, noncentrality)


@pytest.mark.parametrize("level", [0.8, 0.95])
def test_coverage_under_the_conditions_of_section_3(level):
    random, shares = np.random.default_rng(1995), []
    for alpha, power, groups, cell in product([0.01, 0.05], [0.2, 0.5, 0.9], [2, 4], [4, 8, 16]):
        error_df, steps = groups * (cell - 1), np.arange(groups)
        noncentrality = optimize.brentq(
            lambda x, own=(groups - 1, error_df, alpha), aim=power: f_power(x, *own) - aim,
            1e-3,
            200,
        )
        means = steps * np.sqrt(noncentrality / (cell * groups * steps.var()))
        variances = random.normal(size=(RUNS, groups, cell)).var(axis=2, ddof=1).mean(axis=1)
        names = [f"g{step}" for step in steps]
        base = {
            "values": {"estimate": 1},
            "model": {"family": "normal", "variance": "estimate", "variance_df": error_df},
            "design": {"groups": names},
            "alternative": dict(zip(names, means, strict=True)),
            "constraints": [" = ".join(names)],
        }
        given = {"estimate": variances}
        found = rows(base, solve="power", units=cell, alpha=alpha, confidence=level, given=given)
        shares.append(np.mean([one["power_lower"] <= power <= one["power_upper"] for one in found]))
    z = (np.array(shares) - level) / np.sqrt(level * (1 - level) / RUNS)
    assert np.abs(z).max() < 4
    assert abs(z.mean()) < 3.5 / np.sqrt(len(z))


def test_unequal_tails_keep_the_pilots_df_apart():
    found = row(ESTIMATED, solve="power", n=100, confidence={"tails": [0.1, 0.02]})
    ends = 6.25 * stats.chi2.ppf([0.1, 0.98], 20) / 20
    assert [found["noncentrality_lower"], found["noncentrality_upper"]] == pytest.approx(ends)
    assert [found["power_lower"], found["power_upper"]] == pytest.approx(f_power(ends, 1, 98))


def test_an_estimated_effect_inverts_the_pilots_f():
    base = ESTIMATED | {"alternative": {"a": 0, "b": 3}}
    found = row(base, solve="power", n=44, confidence={"level": 0.9, "pilot_n": 22})
    observed = 22 * 9 / 16
    for end, tail in (("lower", 0.05), ("upper", 0.95)):
        at_pilot = found[f"noncentrality_{end}"] / 2
        assert stats.ncf.sf(observed, 1, 20, at_pilot) == pytest.approx(tail, 1e-7)


def test_a_weak_pilot_has_no_upper_bound_on_size():
    found = row(ESTIMATED, solve="n", power=0.8, confidence={"level": 0.95, "pilot_n": 22})
    assert found["noncentrality_lower"] == 0
    assert found["n_upper"] is None


def test_bounds_on_a_detectable_difference_scale_with_the_sd():
    found = row(ESTIMATED, solve="b", n=60, power=0.9, confidence=0.9)["values"]
    ratios = np.sqrt(20 / stats.chi2.ppf([0.95, 0.05], 20))
    assert [found["b_lower"], found["b_upper"]] == pytest.approx(found["b"] * ratios)


def test_the_bound_on_an_equivalence_trials_size_is_its_size_at_the_bound_on_the_sd():
    margins = {"constraints": [{"equivalence": "b - a", "margins": [-2, 2]}]}
    found = row(ESTIMATED | margins, solve="n", power=0.8, confidence={"level": 0.8, "sides": 1})
    cautious = {"family": "normal", "sd": 2 * np.sqrt(20 / stats.chi2.ppf(0.2, 20))}
    wanted = row(MEANS | margins | {"model": cautious}, solve="n", power=0.8)
    assert found["n_exact_upper"] == pytest.approx(wanted["n_exact"])
    assert (found["n_upper"], found["n_lower"], found["power_upper"]) == (wanted["n"], None, 1)
