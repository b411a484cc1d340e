"""The noncentral distributions against integrals in mpmath."""

from itertools import product

import mpmath as mp
import numpy as np
import pytest

from studypower.numerics import noncentral as ours

CORNERS = [
    # error df, alpha, noncentrality
    (1, 0.05, 0),
    (7, 0.05, 0),
    (1, 1e-12, 1e6),
    (1, 0.05, 400),
    (2, 1e-6, 1e6),
    (3.7, 1e-12, 5),
    (10, 1e-12, 3000),
    (22, 0.01, 23),
    (300, 1e-8, 1e-3),
    (1e5, 1e-12, 50),
    (1e7, 1e-12, 0),
    (1e7, 0.05, 8),
    (1e7, 1e-12, 1e6),
]


def over_variance(chance, df, turns=()):
    """The mean of chance(s), where s² is a chi-square over its degrees of freedom."""
    with mp.workdps(25):
        half = mp.mpf(df) / 2
        constant = mp.log(2) + half * mp.log(half) - mp.loggamma(half)
        cuts = [1 + k / mp.sqrt(df) for k in (-12, -4, 0, 4, 12)]
        cuts = sorted({0, *(x for x in (*cuts, *turns) if 0 < x <= cuts[-1])})

        def density(s):
            return mp.exp(constant + (df - 1) * mp.log(s) - half * s * s)

        return float(mp.quad(lambda s: chance(s) * density(s), cuts))


def beyond(radius, shift, df):
    """A noncentral chi on 1 or 3 degrees of freedom has a closed form."""
    chance = mp.ncdf(shift - radius) + mp.ncdf(-shift - radius)
    if df == 1:
        return chance
    if shift == 0:
        return chance + 2 * radius * mp.npdf(radius)
    return chance + (mp.npdf(radius - shift) - mp.npdf(radius + shift)) / shift


def around(shift, critical):
    return [(shift + k) / critical for k in (-10, -3, 0, 3, 10)]


@pytest.fixture(autouse=True)
def quiet():
    with np.errstate(all="ignore"):
        yield


@pytest.mark.parametrize(("error_df", "alpha", "noncentrality"), CORNERS)
@pytest.mark.parametrize("df", [1, 3])
def test_f(df, error_df, alpha, noncentrality):
    critical = float(ours.f_critical(alpha, df, error_df))
    radius, shift = (critical * df) ** 0.5, noncentrality**0.5
    wanted = over_variance(lambda s: beyond(radius * s, shift, df), error_df, around(shift, radius))
    assert ours.f_tail(critical, df, error_df, noncentrality) == pytest.approx(wanted, 1e-7, 0)
    assert ours.f_tail(critical, df, error_df, 0) == pytest.approx(alpha, 1e-7, 0)


@pytest.mark.parametrize(("df", "alpha", "noncentrality"), CORNERS)
def test_t(df, alpha, noncentrality):
    critical, shift = float(ours.t_critical(alpha, df)), noncentrality**0.5
    wanted = over_variance(lambda s: mp.ncdf(shift - critical * s), df, around(shift, critical))
    assert ours.t_tail(critical, df, shift) == pytest.approx(wanted, 1e-7, 0)


@pytest.mark.parametrize(("df", "first", "second"), [(1, 9, 12), (4, 2.5, 3), (90, 1.5, 6)])
def test_two_one_sided_tests(df, first, second):
    t = float(ours.t_critical(0.05, df))

    def both(s):
        return max(mp.ncdf(second - t * s) - mp.ncdf(t * s - first), 0)

    wanted = over_variance(both, df, [(first + second) / 2 / t])
    assert ours.two_t_tails(t, df, first, second) == pytest.approx(wanted, 1e-9)


@pytest.mark.parametrize("df", [1, 3])
def test_chi_square(df):
    for x, noncentrality in [(4, 0), (60, 0), (60, 1e-3), (60, 55), (8, 11), (1.002e6, 1e6)]:
        wanted = float(beyond(mp.sqrt(x), mp.sqrt(noncentrality), df))
        assert ours.chi2_tail(x, df, noncentrality) == pytest.approx(wanted, 1e-8, 0)


def test_every_tail_is_a_rising_probability():
    noncentrality = np.append(0, np.geomspace(1e-8, 1e6, 40))
    for alpha, error_df in product([0.5, 0.05, 1e-6, 1e-12], [1, 2.5, 7, 1e3, 1e7]):
        t, shift = ours.t_critical(alpha, error_df), np.sqrt(noncentrality)
        tails = [ours.t_tail(t, error_df, np.append(-shift[::-1], shift))]
        for df in (1, 2, 50):
            x = ours.f_critical(alpha, df, error_df)
            tails.append(ours.f_tail(x, df, error_df, noncentrality))
            tails.append(ours.chi2_tail(x * df, df, noncentrality))
        for tail in tails:
            assert ((tail >= 0) & (tail <= 1)).all()
            assert (np.diff(tail) > -1e-9).all()


@pytest.mark.parametrize("alpha", [0.3, 0.025, 1e-12])
def test_critical_values_of_a_sweep_are_those_of_its_rows(alpha):
    df = np.geomspace(1, 1e9, 600)
    alone = [float(ours.t_critical(alpha, one)) for one in df]
    assert ours.t_critical(alpha, df) == pytest.approx(alone, 1e-13)
