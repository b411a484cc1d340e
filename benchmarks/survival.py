"""Simulated Cox studies of 300 subjects on one core, beside a loop over R's coxph."""

import json
import subprocess
import tempfile
from pathlib import Path

import studypower
from timing import COMMAND, process, row, side_by_side, study, table

RUNS = 2000
R_LOOP = f"""library(survival)
one <- function() {{
  treated <- rep(0:1, 150); x <- rnorm(300)
  t <- rexp(300, exp(-3 + log(0.66) * treated + 0.8 * x)); end <- runif(300, 12, 36)
  fit <- coxph(Surv(pmin(t, end), t <= end) ~ treated + x)
  coef(fit)[1]^2 / vcov(fit)[1, 1] > qchisq(0.95, 1)
}}
cat(system.time(power <- mean(replicate({RUNS}, one())))[3], power)"""


def ours(runs):
    return study(
        model={
            "family": "exponential",
            "predictor": "a + b*treated + c*x",
            "accrual": 24,
            "follow_up": 12,
        },
        design={
            "groups": ["control", "treated"],
            "covariates": {"x": {"distribution": "normal", "mean": 0, "sd": 1}},
        },
        alternative={"a": -3, "b": "log(0.66)", "c": 0.8},
        constraints=["b = 0"],
        test={"kind": "cox"},
        targets=[{"solve": "power", "n": 300, "verify": {"runs": runs}}],
    )


def main():
    r, power = map(float, subprocess.check_output(["Rscript", "-e", R_LOOP], text=True).split())
    # Half of our runs are under the null hypothesis.
    (own,) = side_by_side(lambda: studypower.run(ours(RUNS // 2), jobs=1))
    found = studypower.run(ours(RUNS)).to_dict()["targets"][0]["rows"][0]["verified_power"]
    table("Studies", "studypower", "coxph", "Times as fast", "Power, ours and theirs")
    row(f"{RUNS:,}", f"{own:.2f} s", f"{r:.1f} s", f"{r / own:.0f}", f"{found:.3f}, {power:.3f}")
    table("Runs", "Peak memory")
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "study.yaml")
        for runs in (10_000, 100_000):
            path.write_text(json.dumps(ours(runs)))
            command = [*COMMAND, "run", str(path), "--json", "--jobs", "1"]
            row(f"{runs:,}", f"{process(command)[1]:.0f} MB")


if __name__ == "__main__":
    main()
