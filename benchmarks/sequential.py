"""Group sequential designs on one core, beside rpact and beside our own fixed design."""

import subprocess
from functools import partial
from itertools import count

import studypower
from timing import row, side_by_side, study, table

DESIGNS, EFFECTS, RUNS = 200, 10_000, 10_000
R_DESIGNS = f"""for (g in seq(-4, 1, length.out = {DESIGNS})) getSampleSizeMeans(
  getDesignGroupSequential(kMax = 3, beta = 0.1, typeOfDesign = "asHSD", gammaA = g,
    typeBetaSpending = "bsHSD", gammaB = -2), alternative = 0.4)"""
R_TRIALS = f"""getSimulationSurvival(
  getDesignGroupSequential(informationRates = c(0.5, 0.75, 1), typeOfDesign = "asOF"),
  lambda2 = log(2) / 12, hazardRatio = 0.7, accrualTime = c(0, 24), maxNumberOfSubjects = 600,
  plannedEvents = c(169, 253, 337), directionUpper = FALSE, maxNumberOfIterations = {RUNS})"""
OBF = {"looks": [0.5, 0.75, 1], "efficacy": {"spending": "obrien_fleming"}}
MEANS = study(
    values={"shape": -4},
    model={"family": "normal", "sd": 1},
    design={"groups": ["a", "b"]},
    alternative={"a": 0, "b": 0.4},
    constraints=["b <= a"],
)
SURVIVAL = MEANS | {
    "model": {"family": "exponential", "accrual": 24},
    "alternative": {"a": "log(2) / 12", "b": "0.7 * a"},
    "constraints": ["b >= a"],
    "test": {"kind": "logrank"},
}
# Each run gets a level of its own, so that none finds its bounds remembered.
LEVELS = (0.025 + 1e-9 * k for k in count())


def answer(base, **target):
    target = {"alpha": next(LEVELS), "verify": False} | target
    return studypower.run(base | {"targets": [target]}, jobs=1).to_dict()


def in_r(code):
    script = f"suppressMessages(library(rpact)); cat(system.time({code})[3])"
    return float(subprocess.check_output(["Rscript", "-e", script], text=True))


def main():
    futility = {"spending": "hwang_shih_decani", "gamma": -2}
    spec = {"looks": 3, "efficacy": futility | {"gamma": "shape"}, "futility": futility}
    shapes = {"shape": {"from": -4, "to": 1, "count": DESIGNS}}
    simulated = {"sequential": OBF, "method": "simulation"}
    ours = side_by_side(
        partial(answer, MEANS, solve="n", power=0.9, given=shapes, test={"sequential": spec}),
        partial(answer, SURVIVAL, solve="power", n=600, events=337, test=simulated),
    )
    table("Work", "studypower", "rpact", "Times as fast")
    labels = (f"Sizes of {DESIGNS} designs", f"{RUNS:,} simulated trials")
    for label, own, code in zip(labels, ours, (R_DESIGNS, R_TRIALS), strict=True):
        theirs = in_r(code)
        row(label, f"{own:.3f} s", f"{theirs:.1f} s", f"{theirs / own:.1f}")
    table(f"Sizes for {EFFECTS:,} effects", "With three looks", "Fixed", "Ratio")
    for label, base, ends in (
        ("t test", MEANS, (0.1, 1)),
        ("Log-rank test", SURVIVAL, (0.02, 0.05)),
    ):
        given = {"b": {"from": ends[0], "to": ends[1], "count": EFFECTS}}
        sweep = partial(answer, base, solve="n", power=0.9, given=given)
        own, fixed = side_by_side(partial(sweep, test={"sequential": spec}), sweep, repeats=3)
        row(label, f"{own:.3f} s", f"{fixed:.3f} s", f"{own / fixed:.1f}")


if __name__ == "__main__":
    main()
