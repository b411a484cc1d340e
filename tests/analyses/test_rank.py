import numpy as np
import pytest
from scipy import stats

from studypower.analyses.rank.statistic import rank_sum, signed_rank
from support import row

SIDES = {0: "two-sided", 1: "greater", -1: "less"}


def data(tied, columns):
    y = np.random.default_rng(4).normal(0.2, 1.5, (30, columns))
    return np.round(y) if tied else y


@pytest.mark.parametrize("tied", [False, True])
@pytest.mark.parametrize("side", SIDES)
def test_two_groups_and_one_equal_scipys(side, tied):
    y, second = data(tied, 27), np.arange(27) >= 11
    ours = rank_sum(y, np.ones_like(y), np.c_[~second, second].astype(float), side)
    options = {"alternative": SIDES[side], "axis": 1, "method": "asymptotic"}
    assert ours == pytest.approx(stats.mannwhitneyu(y[:, 11:], y[:, :11], **options).pvalue)
    assert signed_rank(y, np.ones_like(y), side) == pytest.approx(
        stats.wilcoxon(y, **options).pvalue
    )


@pytest.mark.parametrize("tied", [False, True])
def test_three_groups_with_weights_equal_scipys(tied):
    y, group = data(tied, 18), np.arange(18) % 3
    weight = np.broadcast_to(1 + np.arange(18) % 4, y.shape)
    each = [np.repeat(y[:, group == k], weight[0, group == k], axis=1) for k in range(3)]
    ours = rank_sum(y, weight.astype(float), np.eye(3)[group], 0)
    assert ours == pytest.approx(stats.kruskal(*each, axis=1).pvalue)


def ordinal(cumulative):
    return lambda rng, shape: np.searchsorted(cumulative, rng.random(shape))


# Each family's model, and each group's parameter with a draw that does not use studypower.
DESIGNS = {
    "normal": ({"sd": 1}, [(m, lambda r, s, m=m: r.normal(m, 1, s)) for m in (0, 0.8, 0.3)]),
    "gamma": ({"cv": 1}, [(m, lambda r, s, m=m: r.exponential(m, s)) for m in (1, 2.5, 1.5)]),
    "poisson": ({}, [(m, lambda r, s, m=m: r.poisson(m, s)) for m in (0.5, 1.3, 0.8)]),
    "ordinal": ({}, [(p, ordinal(p)) for p in ([0.5, 0.8], [0.2, 0.5], [0.4, 0.7])]),
}


@pytest.mark.parametrize("sizes", [(20, 20), (20, 60), (20, 20, 20)], ids=str)
@pytest.mark.parametrize("family", DESIGNS)
def test_the_formula_is_within_two_points_of_scipys_tests(family, sizes):
    settings, groups = DESIGNS[family]
    names, rng = "abc"[: len(sizes)], np.random.default_rng(1)
    base = {
        "model": {"family": family} | settings,
        "design": {"groups": dict(zip(names, sizes, strict=True))},
        "alternative": {name: value for name, (value, _) in zip(names, groups, strict=False)},
        "constraints": [" = ".join(names)],
    }
    drawn = [draw(rng, (20_000, size)) for size, (_, draw) in zip(sizes, groups, strict=False)]
    if len(sizes) == 2:
        p = stats.mannwhitneyu(*drawn, axis=1, method="asymptotic").pvalue
    else:
        p = stats.kruskal(*drawn, axis=1).pvalue
    found = row(base, solve="power", n=sum(sizes), test={"kind": "rank"})
    assert found["power"] == pytest.approx((p <= 0.05).mean(), abs=0.02)


@pytest.mark.parametrize(("family", "mean", "null"), [("normal", 0.55, 0), ("poisson", 2.9, 2)])
def test_the_signed_rank_formula_is_within_two_points_of_scipys_test(family, mean, null):
    rng, normal = np.random.default_rng(2), family == "normal"
    y = rng.normal(mean, 1, (20_000, 20)) if normal else rng.poisson(mean, (20_000, 20))
    model = {"family": family} | ({"sd": 1} if normal else {})
    base = {"model": model, "alternative": {"m": mean}, "constraints": [f"m = {null}"]}
    true = (stats.wilcoxon(y - null, axis=1, method="asymptotic").pvalue <= 0.05).mean()
    found = row(base, solve="power", n=20, test={"kind": "rank"})
    assert found["power"] == pytest.approx(true, abs=0.02)
