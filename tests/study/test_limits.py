"""Each limit is refused by name, before the work that it guards against."""

import re
import tracemalloc

import pytest

from studypower import limits
from support import LOGISTIC, MEANS, NORMAL, RATES, ROOT, SIZE, TEXT, refusal, row, save, study


def names(count):
    return [f"v{i}" for i in range(count)]


def spread(text):
    return TEXT.replace("spread: 2", f"spread: {text}")


def simulated(base, **target):
    return study(base, {"solve": "power", "test": {"method": "simulation"}} | target)


SPAN = {"from": 1, "to": 2, "count": 1001}
ALIASES = "".join(f"v{i + 1}: &v{i + 1} [*v{i}, *v{i}, *v{i}]\n" for i in range(15))
LISTED = {"test": {"method": "enumeration"}}
OVER = {
    "STUDY_BYTES": TEXT + "#" * limits.STUDY_BYTES,
    "NESTING": spread("[" * 5000),
    "ITEMS": "v0: &v0 1\n" + ALIASES,
    "EXPRESSION_LENGTH": spread("1+" * 5001 + "1"),
    "EXPRESSION_DEPTH": spread("(" * 3000 + "1" + ")" * 3000),
    "NAMES": study(MEANS, values=dict.fromkeys(names(1001), 1)),
    "PARAMETERS": study(MEANS, alternative=dict.fromkeys(names(201), 1)),
    "COVARIATES": study(LOGISTIC, design={"covariates": dict.fromkeys(names(51), NORMAL)}),
    "GROUPS": study(LOGISTIC, design={"groups": names(201)}),
    "CELLS": study(LOGISTIC, design={"groups": names(200), "points": {"x": [*range(1001)]}}),
    "TARGETS": study(MEANS, *[SIZE] * 201),
    "ROWS": study(MEANS, SIZE | {"given": {"a": SPAN, "b": SPAN}}),
    "CHECKED_ROWS": simulated(MEANS, n=SPAN | {"count": 10_001}),
    "RUNS": simulated(MEANS, n=10, verify={"runs": 1e9}),
    "SIMULATED_VALUES": simulated(LOGISTIC, n=10_000, verify={"runs": 1e8}),
    "SIMULATED_STUDY_VALUES": simulated(LOGISTIC, n=1e9),
    "OUTCOMES": study(RATES, {"solve": "power", "n": 1e9} | LISTED),
    "SEARCHED_OUTCOMES": study(RATES, SIZE | LISTED | {"given": {"b": 0.201}}),
}


def stated(name):
    value = getattr(limits, name)
    return f"{value // 10**6:,} MB" if name.endswith("BYTES") else f"{int(value):,}"


@pytest.mark.parametrize("name", OVER)
def test_refusal(name, folder):
    path = save("s.yaml", OVER[name])
    tracemalloc.start()
    try:
        assert f"limit of {stated(name)}" in refusal(path)
        assert tracemalloc.get_traced_memory()[1] < 100e6
    finally:
        tracemalloc.stop()


def test_a_huge_table_is_not_read(folder):
    with open("p.csv", "wb") as file:
        file.truncate(limits.TABLE_BYTES + 1)
    assert "limit of 100 MB" in refusal(study(LOGISTIC, design={"points": {"file": "p.csv"}}))


@pytest.mark.parametrize("end", ["\n", "\r", "\f", "\u2028"], ids=repr)
def test_a_table_with_too_many_rows(end, folder):
    save("p.csv", f"x{end}" + f"1{end}" * (limits.CELLS + 1))
    assert "limit of 200,000 rows" in refusal(study(LOGISTIC, design={"points": {"file": "p.csv"}}))


def test_empty_rows_do_not_count(folder):
    save("p.csv", "x,note\r\n0,\r\n1,\r\n" + ",\r\n" * (limits.CELLS + 1000))
    found = row(LOGISTIC | {"design": {"points": {"file": "p.csv"}}}, solve="power", units=5)
    assert found["n"] == 10


def test_the_manual_states_every_limit():
    cells = re.findall(r"\| ([\d,]+(?: MB)?) \|", (ROOT / "docs/limits.md").read_text("utf-8"))
    assert {stated(name) for name in dir(limits) if name.isupper()} <= set(cells)
