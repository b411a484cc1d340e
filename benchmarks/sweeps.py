"""10,000 sample sizes, beside loops over R's pwr and statsmodels."""

import subprocess
import time
from functools import partial

import numpy as np
from scipy import special
from statsmodels.stats.power import TTestIndPower

import studypower
from timing import row, side_by_side, study, table

ROWS = 10_000
T_TEST = study(
    model={"family": "normal", "sd": 1},
    design={"groups": ["a", "b"]},
    alternative={"a": 0, "b": 0.5},
    constraints=["a = b"],
    targets=[{"solve": "n", "power": 0.8, "given": {"b": {"from": 0.1, "to": 1.5, "count": ROWS}}}],
)
LOGISTIC = study(
    model={"family": "binomial", "predictor": "a + b*z + c*z^2"},
    design={"points": {"z": [0, 0.5, 1]}},
    alternative={"a": "logit(0.1)", "b": "logit(0.9) - a - c", "c": 2},
    constraints=["c = 0"],
    targets=[{"solve": "n", "power": 0.8, "given": {"c": {"from": 0.5, "to": 4, "count": ROWS}}}],
)
WIDTHS = {"from": 0.1, "to": 1.5, "count": ROWS}
INTERVAL = T_TEST | {"targets": [{"solve": "n", "interval": {"of": "b - a", "width": WIDTHS}}]}
CASES = {
    "Two-sample t test": (T_TEST, {"verify": False}),
    "Width of a two-sample t interval": (INTERVAL, {"verify": False}),
    "Quadratic logistic, by information": (
        LOGISTIC,
        {"verify": False, "test": {"method": "information"}},
    ),
    "Quadratic logistic, by deviance": (LOGISTIC, {"verify": False}),
    "The same, with spot checks": (LOGISTIC, {}),
}
R_LOOP = f"""library(pwr)
cat(system.time(for (d in seq(0.1, 1.5, length.out = {ROWS})) pwr.t.test(d = d, power = 0.8))[3])"""


def answer(source, keys):
    return studypower.run(source | {"targets": [source["targets"][0] | keys]}).to_dict()


def statsmodels_loop():
    start, solver = time.perf_counter(), TTestIndPower()
    for effect in np.linspace(0.1, 1.5, ROWS):
        solver.solve_power(effect, power=0.8, alpha=0.05)
    return time.perf_counter() - start


def main():
    r = float(subprocess.check_output(["Rscript", "-e", R_LOOP], text=True))
    python = statsmodels_loop()
    df = np.geomspace(14, 3000, ROWS)
    *times, floor = side_by_side(
        *(partial(answer, *case) for case in CASES.values()),
        lambda: special.nctdtr(df, 2.8, 1.97),
        repeats=15,
    )
    table("Study", "Time", "Times as fast as pwr", "As statsmodels", "Times the floor")
    for label, own in zip(CASES, times, strict=True):
        row(
            label,
            f"{1000 * own:.0f} ms",
            f"{r / own:.0f}",
            f"{python / own:.0f}",
            f"{own / floor:.1f}",
        )
    print(f"\npwr {r:.1f} s, statsmodels {python:.1f} s, floor {1000 * floor:.0f} ms")


if __name__ == "__main__":
    main()
