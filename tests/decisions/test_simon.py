"""Simon's designs, against his tables and against a search of every design."""

from itertools import product

import numpy as np
import pytest
from scipy import stats

from support import RATES, SIZE, refusal, results, row, study


def one_arm(null, true):
    return {
        "model": {"family": "binomial"},
        "alternative": {"p": true},
        "constraints": [f"p <= {null}"],
    }


def simon(null, true, alpha, power, criterion):
    test = {"alpha": alpha, "sequential": {"simon": criterion}}
    first, last = row(one_arm(null, true), solve="n", power=power, test=test)["looks"]
    return first["count_futility"], first["n"], last["count_efficacy"] - 1, last["n"]


# Simon (1989), Controlled Clinical Trials 10, tables 1 and 2: r1, n1, r and n.
@pytest.mark.parametrize(
    ("inputs", "optimal", "minimax"),
    [
        ((0.05, 0.25, 0.1, 0.9), (0, 9, 2, 24), (0, 13, 2, 20)),
        ((0.1, 0.3, 0.05, 0.9), (2, 18, 6, 35), (2, 22, 6, 33)),
        ((0.3, 0.5, 0.05, 0.8), (5, 15, 18, 46), (6, 19, 16, 39)),
        ((0.7, 0.9, 0.05, 0.8), (4, 6, 22, 27), (19, 23, 21, 26)),
        ((0.2, 0.35, 0.05, 0.9), (8, 37, 22, 83), (8, 42, 21, 77)),
    ],
)
def test_against_the_published_tables(inputs, optimal, minimax):
    assert [simon(*inputs, name) for name in ("optimal", "minimax")] == [optimal, minimax]


@pytest.mark.parametrize(
    "inputs", [(0.15, 0.55, 0.07, 0.85), (0.5, 0.9, 0.05, 0.8), (0.02, 0.4, 0.1, 0.8)]
)
def test_against_every_design(inputs):
    null, true, alpha, power = inputs
    found = []
    for first, second in product(range(1, 18), repeat=2):
        x, counts = np.arange(first + 1), np.arange(first + second)
        level, chance = (
            (stats.binom.pmf(x, first, p) * stats.binom.sf(counts[:, None] - x, second, p))[
                :, :0:-1
            ].cumsum(axis=1)[:, ::-1]
            for p in (null, true)
        )
        for stop in np.flatnonzero(((level <= alpha) & (chance >= power)).any(axis=0)):
            found.append(
                (first + second * stats.binom.sf(stop, first, null), first + second, first, stop)
            )
    for criterion, best in (
        ("optimal", min(found)),
        ("minimax", min(found, key=lambda d: (d[1], d[0]))),
    ):
        stop, first, _, total = simon(*inputs, criterion)
        assert (total, first, stop) == best[1:]


def test_sensitivity_keeps_the_design_that_was_found():
    target = SIZE | {"test": {"sequential": {"simon": "optimal"}}, "sensitivity": {"p": [0.2, 0.5]}}
    (found,) = results(study(one_arm(0.2, 0.4), target))["targets"]
    last, (same, at_null, higher) = found["rows"][0]["looks"][1], found["sensitivity"]
    assert [same["power"], at_null["power"]] == pytest.approx([last["power"], last["alpha_spent"]])
    assert higher["n"] < same["n"]


@pytest.mark.parametrize(
    ("base", "target", "words"),
    [
        (RATES | {"constraints": ["b <= a"]}, SIZE, "one proportion"),
        (one_arm(0.2, 0.4) | {"constraints": ["p = 0.2"]}, SIZE, "one-sided"),
        (one_arm(0.2, 0.4), {"solve": "power", "n": 40}, "solve for n"),
    ],
)
def test_refusals(base, target, words):
    assert words in refusal(study(base, target | {"test": {"sequential": {"simon": "minimax"}}}))
