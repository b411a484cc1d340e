"""Whatever it is given, the reader raises only StudyError. FUZZ_SEEDS=5000 searches further."""

import contextlib
import copy
import os
import random

import numpy as np
import pytest
import yaml

from studypower import StudyError
from studypower.expressions.evaluate import evaluate
from studypower.expressions.parse import ExpressionError, parse
from studypower.expressions.show import show
from studypower.planning.prepare import prepare
from support import SPECS, refusal, save

SEEDS = range(int(os.environ.get("FUZZ_SEEDS", 12)))
TEXTS = [path.read_text("utf-8") for path in sorted(SPECS.glob("*.yaml"))]
SCRAPS = [
    *"[]{}:,-#&*!|>'\"%@`?\t\n \\=()^.0",
    "<<: ",
    "---\n",
    "\0",
    "é",
    "\u2028",
    "- ",
    "*a",
    "&a ",
]
ODD = [
    *(None, True, 0, -1, 1, 0.5, 1e-300, 1e300, 10**400, "", "inf", "x", "n", "pi", "y", "a[1]"),
    *("mean(1)", "1/0", "a = b", "(1 < 2)", "auto", "weight", "file"),
    *([], [[]], [1], [1, 2], [[1, 2]], ["a", "b"], {}, {"value": [0.5, 0.5]}, {"file": "."}),
    *({"from": 0, "to": 1, "count": 2}, {"such_that": "1 = 1"}, {"power": 0}, {"weight": []}),
]


def reads_or_refuses(source):
    with contextlib.suppress(StudyError):
        assert prepare(source).questions


def slots(item):
    for key in item if isinstance(item, dict) else range(len(item)):
        yield item, key
        if isinstance(item[key], dict | list):
            yield from slots(item[key])


def mutant(draw):
    """An example with a few of its parts replaced, removed, or taken from another."""
    own, other = (yaml.safe_load(draw.choice(TEXTS)) for _ in range(2))
    for _ in range(draw.randint(1, 2)):
        (parent, key), (donor, name) = (draw.choice(list(slots(s))) for s in (own, other))
        kin = [
            p
            for p, k in slots(own)
            if isinstance(p, dict) and isinstance(donor, dict) and k in donor
        ]
        match draw.randrange(5):
            case 0:
                del parent[key]
            case 1:
                parent[key] = copy.deepcopy(donor[name])
            case 2 | 3 if kin:
                draw.choice(kin)[name] = copy.deepcopy(donor[name])
            case _:
                parent[key] = copy.deepcopy(draw.choice(ODD))
    return own


@pytest.mark.parametrize("seed", SEEDS)
def test_damaged_text(seed, folder):
    draw = random.Random(seed)
    for _ in range(12):
        text = draw.choice(TEXTS)
        for _ in range(draw.randint(1, 3)):
            at = draw.randrange(len(text))
            text = text[:at] + draw.choice(SCRAPS) + text[at + draw.choice([0, 0, 1, 9]) :]
        reads_or_refuses(save("s.yaml", text))
    reads_or_refuses(save("s.yaml", draw.randbytes(draw.randrange(50))))


@pytest.mark.parametrize("seed", SEEDS)
def test_damaged_structure(seed, folder):
    draw = random.Random(seed)
    save("synthetic-pilot.csv", (SPECS / "synthetic-pilot.csv").read_bytes())
    for _ in range(12):
        reads_or_refuses(mutant(draw))


@pytest.mark.parametrize("seed", SEEDS)
def test_random_expressions_are_refused_or_survive_being_shown(seed):
    draw, x = random.Random(seed), {"x": np.array(0.7)}
    words = [*"xx23+-*/^^(())", "<", ",", "%", "e", ".", "²", "[", "]", " ", "max(", "log(", "٣"]
    for _ in range(1500):
        try:
            expr = parse("".join(draw.choices(words, k=draw.randint(0, 9))))
        except ExpressionError:
            continue
        if expr.names <= x.keys():
            with np.errstate(all="ignore"):
                np.testing.assert_allclose(evaluate(parse(show(expr)), x), evaluate(expr, x))


@pytest.mark.parametrize("ends", ["from: 0, to: -1", "from: inf, to: inf", "from: 1e300, to: 0"])
def test_an_empty_range_of_outcomes(ends, folder):
    text = (SPECS / "custom-likelihood.yaml").read_text("utf-8").replace("from: 0, to: inf", ends)
    assert "`from` below `to`" in refusal(save("s.yaml", text))
