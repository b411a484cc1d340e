"""Walk the table in docs/combinations.md. Where it promises a check, the real test must agree."""

import re

import pytest

from studypower.analyses import ANALYSES
from studypower.model import families
from support import NORMAL, ROOT, codes, refusal, results, study

# Each family's settings, and an effect that gives middling power with 240 subjects.
FAMILIES = {
    "binomial": ({}, 0.6),
    "poisson": ({}, 0.27),
    "negative_binomial": ({"dispersion": 0.5}, 0.33),
    "normal": ({"sd": 1}, 0.3),
    "gamma": ({"cv": 0.8}, 0.24),
    "exponential": ({"accrual": 1, "follow_up": 1}, 0.33),
    "weibull": ({"shape": 1.5, "follow_up": 1}, 0.36),
    "piecewise_exponential": ({"breaks": [0.5], "follow_up": 2}, 0.33),
    "proportional_hazards": ({}, 0.3),
    "ordinal": ({"cutpoints": ["low", "high"]}, 0.55),
    "multinomial": ({}, 0.14),
    "estimate": ({"sd": 1}, 0.3),
    "custom": ({"outcomes": [0, 1]}, 0.6),
    "correlation": ({}, 0.3),
    "standardised": ({"effect": "f", "df": 1}, 0.15),
}
LOOKS = {"looks": 2, "efficacy": {"spending": "pocock"}, "futility": {"z": [0]}}
NEEDS = {
    "kind: logrank": "exponential",
    "kind: cox": "exponential",
    "kind: rmst": "exponential",
    "kind: milestone": "exponential",
    "events": "exponential",
    "kind: exact": "binomial",
    "method: enumeration": "binomial",
}


def model_of(family, covariates):
    eta = "a + b*treated" + " + c*x" * covariates
    slopes = {"b": "gain"} | ({"c": 0.2} if covariates else {})
    model, alternative = {"predictor": eta}, {"a": 0} | slopes
    if family == "ordinal":
        model = {"predictor": eta.removeprefix("a + ")}
        alternative = {"low": -0.5, "high": 0.5} | slopes
    elif family == "custom":
        model = {"loglik": f"y*({eta}) - log1p(exp({eta}))"}
    elif family == "multinomial" and not covariates:
        lists = {"control": [0.3, 0.35, 0.35], "treated": ["0.3 + gain", 0.35, "0.35 - gain"]}
        return {}, lists, "treated[1] - control[1]"
    elif family == "piecewise_exponential" and not covariates:
        return {}, {"control": [1, 1], "treated": ["exp(gain)"] * 2}, "log(treated / control)"
    elif family == "proportional_hazards" and not covariates:
        return {}, {"control": 1, "treated": "exp(gain)"}, "log(treated / control)"
    elif family == "correlation" and not covariates:
        return {}, {"control": 0, "treated": "gain"}, "treated - control"
    elif family == "standardised" and not covariates:
        return {}, {"f": "gain"}, "f"
    return model, alternative, "b"


def combined(*features):
    needed = [name for name in features if name in FAMILIES] or [NEEDS.get(features[0], "normal")]
    settings, gain = FAMILIES[needed[0]]
    model, alternative, effect = model_of(needed[0], "covariates" in features)
    summary = {"kind: rmst": "rmst", "kind: milestone": "survival"}.get(features[0])
    if summary and "covariates" not in features:
        first, second = (f"{summary}_from_hazard(exp({eta}), 1.2)" for eta in ("a", "a + b"))
        effect = f"({first} - {second}) * 3.2"
    null = f"{effect} <= {-gain / 5}" if "inequality" in features else f"{effect} = 0"
    both = [null] if "inequality" in features else []
    if "equivalence" in features:
        null = {"equivalence": effect, "margins": [0, 2.5 * gain]}
    parts = {
        "dropout": ("design", {"dropout": 0.2}),
        "cluster": ("design", {"cluster": {"size": 4, "icc": 0.1}}),
        "covariates": ("design", {"covariates": {"x": NORMAL}}),
        "Poisson enrolment": ("design", {"enrolment": "poisson"}),
        "prior": ("target", {"prior": {"gain": NORMAL | {"mean": gain, "sd": gain / 5}}}),
        "sequential": ("target", {"test": {"sequential": LOOKS}}),
        "visits": ("design", {"visits": {"week": [1, 2]}}),
        "confidence": ("target", {"confidence": 0.9}),
        "pilot_n": ("target", {"confidence": {"pilot_n": 42}}),
    }
    found = {"design": {"groups": ["control", "treated"]}, "target": {}}
    for feature in sorted(features):
        key, _, word = feature.partition(": ")
        section, keys = parts.get(feature, ("target", {"test": {key: word}} if word else {}))
        found[section] |= keys
    if needed[0] == "standardised":
        del found["design"]["groups"]
    if "visits" in features:
        model["correlation"] = {"structure": "ar1", "rho": 0.8}
        found["design"].get("cluster", {}).update(sampling="cohort")
    if "confidence" in found["target"]:
        model["variance_df"] = 40
    base = {
        "values": {"gain": gain},
        "model": {"family": needed[0], **settings, **model},
        "design": found["design"],
        "alternative": alternative,
        "constraints": [*both, null] if "equivalence" in features else [null],
    }
    target = {"solve": "power", "n": 240, "verify": {"runs": 500}} | found["target"]
    if summary:
        target["test"] |= {"at": 1.2}
    if "events" in features:
        target["events"] = 180
        del base["model"]["follow_up"]
    if "proportional_hazards" in features:
        target["events"] = target.pop("n")
    return study(base, target)


def table():
    text = (ROOT / "docs/combinations.md").read_text("utf-8").split("\n## ")[0].replace("`", "")
    header, _, *body = [
        [cell.strip() for cell in line.split("|")] for line in re.findall(r"(?m)^\|(.*)\|$", text)
    ]
    return [
        (line[0], column, cell)
        for line in body
        for column, cell in zip(header[1:], line[1:], strict=True)
        if cell
    ]


def test_the_table_has_every_family_and_test():
    names = {name.removeprefix("kind: ") for name, _, _ in table()}
    assert names >= {*families.FAMILIES, *ANALYSES} - {"f", "t"}


@pytest.mark.parametrize(("first", "second", "cell"), table())
def test_cell(first, second, cell):
    source = combined(first, second)
    if cell == "refused":
        assert re.match(r"<study>:\d+:\d+: error: .+; .+", refusal(source))
        return
    found = results(source)
    (only,) = found["targets"][0]["rows"]
    assert 0.2 < only["power"] < 0.95
    assert ("not_verified" in codes(found)) == {"yes": False, "unverified": True}[cell]
    if cell == "yes":
        assert only["verified_power"] == pytest.approx(only["power"], abs=0.1)
