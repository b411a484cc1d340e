"""What must not change an answer, over seeded random studies."""

import random

import pytest

import studypower
from support import LOGISTIC, MEANS, NORMAL, RATES, SIZE, results, row, rows, study

MODELS = [
    {"family": "binomial"},
    {"family": "binomial", "link": "logit"},
    {"family": "poisson", "exposure": 3, "dispersion": 1.5},
    {"family": "negative_binomial", "dispersion": 0.5, "link": "log"},
    {"family": "normal", "sd": 0.4},
    {"family": "normal", "sd": "s"},
    {"family": "gamma", "cv": 0.7, "link": {"power": -1}},
    {"family": "exponential", "accrual": 2, "loss": 0.05},
    {"family": "weibull", "shape": 1.3, "follow_up": 2},
]
TESTS = [{}, {"kind": "lr", "method": "deviance"}, {"kind": "wald"}, {"kind": "score"}]
SEEDS = range(36)


def drawn(seed):
    draw = random.Random(seed)
    names = ["a", "b", "c"][: draw.choice([2, 3])]
    design = {"groups": {k: {"weight": draw.randint(1, 3), "s": draw.uniform(1, 2)} for k in names}}
    design |= draw.choice([{}, {}, {"dropout": 0.2}, {"cluster": {"size": 4, "icc": 0.1}}])
    return {
        "model": MODELS[seed % len(MODELS)],
        "design": design,
        "alternative": {k: 0.2 + 0.12 * i + draw.uniform(0, 0.05) for i, k in enumerate(names)},
        "constraints": draw.choice([[" = ".join(names)], ["b <= a"], ["b = 1.1*a"]]),
        "test": TESTS[seed % len(TESTS)] | {"alpha": draw.choice([0.05, 0.01])},
    }


def numbers(found):
    nested = {f"{key}.{k}": v for key in ("sizes", "values") for k, v in found[key].items()}
    return {k: v for k, v in (found | nested).items() if isinstance(v, int | float)}


@pytest.mark.parametrize("seed", SEEDS)
def test_each_quantity_solves_back_from_the_others(seed):
    base = drawn(seed)
    n = row(base, **SIZE)["n_exact"]
    assert row(base, solve="power", n=n)["power"] == pytest.approx(0.8, 1e-8)
    assert row(base, solve="alpha", n=n, power=0.8)["alpha"] == pytest.approx(base["test"]["alpha"])
    b = base["alternative"]["b"]
    start = b * (1.02 if len(base["alternative"]) == 2 else 1.001)
    found = row(base, solve="b", n=n, power=0.8, given={"b": start})
    assert row(base, solve="power", n=n, given={"b": found["values"]["b"]})[
        "power"
    ] == pytest.approx(0.8)
    if found["df"] == 1:
        assert found["values"]["b"] == pytest.approx(b)


@pytest.mark.parametrize("seed", SEEDS)
def test_order_and_names_change_nothing(seed):
    base, names = drawn(seed), {"a": "λ", "b": "no", "c": "lambda"}
    other = base | {
        "design": base["design"]
        | {"groups": {names[k]: v for k, v in reversed(base["design"]["groups"].items())}},
        "alternative": {names[k]: v for k, v in reversed(base["alternative"].items())},
        "constraints": ["".join(names.get(c, c) for c in base["constraints"][0])],
    }
    first, second = row(base, **SIZE), row(other, **SIZE)
    for key in ("n", "n_exact", "power", "n_enrolled", "events", "error_df"):
        assert second[key] == (first[key] and pytest.approx(first[key], 1e-8))
    assert second["sizes"] == {names[k]: v for k, v in first["sizes"].items()}


@pytest.mark.parametrize("seed", SEEDS[::2])
def test_a_sweep_equals_its_rows_run_alone(seed):
    base = drawn(seed)
    swept = rows(base, solve="n", power=[0.7, 0.9], given={"b": [0.3, 0.45]})
    alone = [row(base, solve="n", power=p, given={"b": b}) for p in (0.7, 0.9) for b in (0.3, 0.45)]
    for one, other in zip(swept, alone, strict=True):
        assert numbers(one) == pytest.approx(numbers(other), 1e-8)


@pytest.mark.parametrize("method", ["formula", "simulation"])
def test_a_verified_sweep_equals_its_rows_run_alone(method):
    target = {"solve": "power", "n": 80, "verify": {"runs": 500}, "test": {"method": method}}
    for one, b in zip(rows(LOGISTIC, **target, given={"b": [0.4, 0.8]}), (0.4, 0.8), strict=True):
        assert numbers(one) == pytest.approx(numbers(row(LOGISTIC, **target, given={"b": b})))


def test_a_sweep_across_blocks():
    swept = rows(MEANS, **SIZE, given={"b": {"from": 0.2, "to": 3, "count": 20_000}})
    for one in (swept[0], swept[16_383], swept[16_384], swept[-1]):
        assert numbers(one) == pytest.approx(
            numbers(row(MEANS, **SIZE, given={"b": one["values"]["b"]}))
        )


@pytest.mark.parametrize("test", TESTS, ids=str)
@pytest.mark.parametrize(("centre", "scale"), [(2020, 3), (50_000, 20_000), (0, 1e-9)])
def test_a_covariates_units_change_nothing(centre, scale, test):
    def in_units(m, s):
        b, c = 0.5 / s, 0.2 / s**2
        return {
            "model": {"family": "binomial", "predictor": "a + b*x + c*x^2"},
            "design": {"covariates": {"x": NORMAL | {"mean": m, "sd": s}}},
            "alternative": {"a": -1 - b * m + c * m**2, "b": b - 2 * c * m, "c": c},
            "constraints": ["c = 0"],
        }

    target = {"solve": "power", "n": 150, "test": test, "verify": {"runs": 300}}
    natural, standard = row(in_units(centre, scale), **target), row(in_units(0, 1), **target)
    assert natural["power"] == pytest.approx(standard["power"], 1e-5)
    assert natural["verified_power"] == pytest.approx(standard["verified_power"], abs=0.004)


def test_a_redundant_constraint_changes_nothing():
    assert row(RATES, **SIZE, constraints=["b = a", "a - b = 0", "log(a) = log(b)"]) == row(
        RATES, **SIZE
    )


def test_the_seed_settles_a_simulation_whatever_the_workers():
    def simulated(seed):
        return study(LOGISTIC, {"solve": "power", "n": 300, "verify": {"runs": 2500, "seed": seed}})

    first = results(simulated(5))
    assert studypower.run(simulated(5), jobs=3).to_dict() == first
    assert results(simulated(6))["targets"] != first["targets"]


@pytest.mark.parametrize("test", TESTS[1::2], ids=str)
@pytest.mark.parametrize("model", MODELS, ids=str)
def test_near_the_null_the_formulas_agree(model, test):
    base = drawn(0) | {"model": model, "constraints": ["b = a"]}
    given = {"b": [f"a + 1e-{k}" for k in range(4, 14)]}
    fitted, plain = (rows(base, solve="power", n=100, test=t, given=given) for t in (test, {}))
    for one, other in zip(fitted, plain, strict=True):
        assert one["noncentrality"] == pytest.approx(other["noncentrality"], 0.01, 0)


WAYS = [
    "b = {m}*a",
    "b / a = {m}",
    "a / b = 1/{m}",
    "log(b) - log(a) = log({m})",
    "1/b = 1/({m}*a)",
]


@pytest.mark.parametrize("seed", range(24))
def test_in_version_2_it_does_not_matter_how_the_null_is_written(seed):
    draw, model = random.Random(seed), MODELS[[0, 2, 3, 4, 7, 8][seed % 6]]
    kinds = ["lr", "score", *(["logrank"] * 2 if seed % 6 > 3 else [])]
    design = {"groups": {"a": draw.randint(1, 3), "b": draw.randint(1, 3)}}
    design |= draw.choice([{}, {"cluster": {"size": 8, "icc": 0.1, "within": ["groups"]}}])
    base = {
        "version": 2,
        "model": {key: value for key, value in model.items() if key != "link"},
        "design": design,
        "alternative": {"a": draw.uniform(0.3, 0.5), "b": draw.uniform(0.1, 0.2)},
        "test": {"kind": draw.choice(kinds)},
    }
    margin = draw.choice([1, 0.8])
    sizes = [row(base | {"constraints": [way.format(m=margin)]}, **SIZE) for way in WAYS]
    assert [one["n_exact"] for one in sizes] == pytest.approx([sizes[0]["n_exact"]] * 5, 1e-6)


@pytest.mark.parametrize("kind", ["lr", "score", "logrank"])
@pytest.mark.parametrize("shape", [0.7, 1.5])
@pytest.mark.parametrize("by_group", [True, False])
def test_in_version_2_the_unit_of_time_does_not_matter(by_group, shape, kind):
    def size(unit):
        model = {"family": "weibull", "shape": "k", "accrual": 2 * unit, "follow_up": unit}
        a = 0.3 / unit**shape
        base = MEANS | {"version": 2, "alternative": {"a": a, "b": 0.7 * a, "k": shape}}
        if not by_group:
            model["predictor"], base["constraints"] = "start + gain*b", ["gain = 0"]
            base["alternative"] = {"start": f"log({a})", "gain": "log(0.7)", "k": shape}
        model["loss"] = 0.05 / unit
        return row(base | {"model": model}, **SIZE, test={"kind": kind})["n_exact"]

    assert [size(12), size(365.25), size(0.1)] == pytest.approx([size(1)] * 3, 1e-6)
