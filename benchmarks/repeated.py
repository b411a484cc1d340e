"""Simulated random-slope trials with dropout on one core, beside a loop over R's lmer."""

import json
import subprocess
import tempfile
from functools import partial
from pathlib import Path

import studypower
from timing import COMMAND, process, row, side_by_side, study, table

RUNS, R_RUNS = 10_000, 100
R_LOOP = """suppressMessages(library(lme4))
one <- function(n) {{
  d <- data.frame(id = rep(1:n, each = 4), week = 0:3, treated = rep(0:1, each = 4))
  d$y <- rnorm(n)[d$id] + (0.5 * rnorm(n)[d$id] + 0.3 * d$treated) * d$week + rnorm(4 * n)
  seen <- runif(n)[d$id] < c(1, 0.9, 0.8, 0.7)
  fixef(lmer(y ~ treated * week + (week | id), d[seen, ]))[4]
}}
cat(system.time(suppressWarnings(suppressMessages(replicate({runs}, one({n})))))[3])"""


def ours(n):
    """With Kenward and Roger's test, which the loop over lmer leaves out."""
    return study(
        model={
            "family": "normal",
            "predictor": "a + g*treated + b*week + d*treated*week",
            "sd": 1,
            "random": {"intercept": 1, "week": 0.5},
        },
        design={
            "groups": ["control", "treated"],
            "visits": {"week": [0, 1, 2, 3], "retained": [1, 0.9, 0.8, 0.7]},
        },
        alternative={"a": 0, "g": 0, "b": 0, "d": 0.3},
        constraints=["d = 0"],
        targets=[{"solve": "power", "n": n, "verify": {"runs": RUNS // 2}}],
    )


def main():
    table("Subjects", "studypower, each", "lmer, each", "Times as fast", "Peak memory")
    for n in (100, 1000):
        script = R_LOOP.format(runs=R_RUNS, n=n)
        r = float(subprocess.check_output(["Rscript", "-e", script], text=True)) / R_RUNS
        own = side_by_side(partial(studypower.run, ours(n), jobs=1), repeats=3)[0] / RUNS
        with tempfile.TemporaryDirectory() as folder:
            path = Path(folder, "study.yaml")
            path.write_text(json.dumps(ours(n)))
            memory = process([*COMMAND, "run", str(path), "--json", "--jobs", "1"])[1]
        row(
            f"{n:,}",
            f"{1000 * own:.3f} ms",
            f"{1000 * r:.0f} ms",
            f"{r / own:.0f}",
            f"{memory:.0f} MB",
        )


if __name__ == "__main__":
    main()
