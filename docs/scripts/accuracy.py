"""Write docs/accuracy.md: how far each formula is from its test's true power."""

from pathlib import Path

import numpy as np

import studypower
from grids import GRIDS

RATES = [0.02, 0.05, 0.1, 0.2, 0.3, 0.5]
ODDS_RATIOS = [2, 3, 5, 8]
ALLOCATIONS = [1 / 3, 1 / 2, 1, 2, 3]
METHODS = {
    "`lr`, by deviance (the default)": ("identity", {}),
    "`lr`, `method: information`": ("identity", {"method": "information"}),
    "`lr`, `method: enumeration`": ("identity", {"method": "enumeration"}),
    "`score`": ("identity", {"kind": "score"}),
    "`wald`, difference": ("identity", {"kind": "wald"}),
    "`wald`, log odds ratio": ("logit", {"kind": "wald"}),
    "`exact`": ("identity", {"kind": "exact"}),
}
RUNS = 20_000
PAGE = """\
# How far each formula is from the truth

`python docs/scripts/accuracy.py` writes this page, from the designs in
[grids.py](scripts/grids.py).

## The defaults

Each design is sized for 80% power by its test's default formula. Its *error* is the true power less
the stated, in points, from {runs:,} simulated studies (standard error 0.3). A design is *unwarned*
if it is off by over 3 points and `verify: auto`, on other random numbers, gave no warning.

Two-group designs cross allocations of 1:3, 1:2, 1:1, 2:1 and 3:1 with common and rare events, and
with equality or a margin on the ratio. Slopes are of a normal, a skewed or a rare binary covariate.
Piecewise hazards have a delayed effect, one that fades, a crossing, or one ratio throughout.
Designs that expect under five events in a group are left out.

| Model | Test | Designs | Error | Off by over 2.5 | Of those, too low | Unwarned |
|---|---|--:|--:|--:|--:|--:|
{defaults}

## Small binary trials

Each method here sizes the same 120 two-arm trials for 80% power at a two-sided 5% level. They cross
control rates of 2%, 5%, 10%, 20%, 30% and 50%, odds ratios of 2, 3, 5 and 8, and the five
allocations. True power is found by enumeration, so it has no Monte Carlo error.

| Test and method | True power | Trials < 78% | Trials > 82% | Median n | Highest type I error |
|---|--:|--:|--:|--:|--:|
{small}

## Which to choose

Name the test that the analysis will run as `kind`, and leave `verify` on. Where the formula is off,
`n_verified` gives the size at which the real test reaches the target.

- `lr` by deviance, `score` and `logrank` give one size however the null hypothesis is written, and
  in any unit of time. `wald` and `method: information` do not. They err most with a margin on a
  ratio, or arms that differ in size and variance. Use `information` only to match a published size.
- A skewed or rare covariate makes a small regression's formula too hopeful, since its information
  rests on subjects whom few studies have. Size those by `method: simulation`.
- For two proportions, `kind: score` is Pearson's χ² test.
- In a small trial with a discrete outcome, `method: enumeration` leaves no approximation.
- `kind: exact` never passes its level, and pays for that in subjects.
"""


def run(parts, target):
    study = {"version": 2, "title": "Accuracy", **parts, "targets": [target]}
    return studypower.run(study).to_dict()


def error_of(design, test):
    """In points, and whether it was warned of; None for a design with too few events."""
    size = {"solve": "n", "power": 0.8, "test": test, "sensitivity": False, "plot": False}
    (row,) = run(design.parts, size | {"verify": False})["targets"][0]["rows"]
    if design.fewest_events(row) < 5:
        return None
    parts = design.parts
    if row["sizes"]:
        parts = parts | {"design": parts["design"] | {"groups": row["sizes"]}}
    again = {"solve": "power", "n": row["n"], "test": test}
    found = run(parts, again | {"verify": {"runs": RUNS, "seed": 2}})
    error = 100 * (found["targets"][0]["rows"][0]["verified_power"] - row["power"])
    codes = {one["code"] for one in run(parts, again)["warnings"]} if abs(error) > 3 else set()
    return error, bool(codes & {"power_differs", "inconclusive"})


def default_line(label, test, designs):
    errors, warned = np.array(list(filter(None, (error_of(one, test) for one in designs)))).T
    span = f"{errors.min():+.1f} to {errors.max():+.1f}".replace("-", "−")
    off, unwarned = (np.abs(errors) > 2.5).sum(), ((np.abs(errors) > 3) & (warned == 0)).sum()
    name = f"`{test['kind']}`" + (", weighted" if "weights" in test else "")
    cells = (label, name, len(errors), span, off, (errors < -2.5).sum(), unwarned)
    line = f"| {' | '.join(map(str, cells))} |"
    print(line, flush=True)
    return line


def small_line(name, link, test):
    given = {"control": RATES, "odds_ratio": ODDS_RATIOS, "ratio": ALLOCATIONS}
    parts = {
        "values": {"odds_ratio": 2, "ratio": 1},
        "model": {"family": "binomial", "link": link},
        "design": {"groups": {"control": 1, "treated": "ratio"}},
        "alternative": {"control": 0.1, "treated": "apply_odds_ratio(control, odds_ratio)"},
        "constraints": ["control = treated"],
        "test": test,
    }
    rows = run(parts, {"solve": "n", "power": 0.8, "given": given, "verify": True})
    rows = rows["targets"][0]["rows"]
    assert {row["verified_by"] for row in rows} == {"enumeration"}
    power, alpha, n = (
        np.array([row[key] for row in rows]) for key in ("verified_power", "verified_alpha", "n")
    )
    return (
        f"| {name} | {power.min():.0%} to {power.max():.0%} | {(power < 0.78).sum()} | "
        f"{(power > 0.82).sum()} | {np.median(n):.0f} | {alpha.max():.1%} |"
    )


if __name__ == "__main__":
    defaults = [
        default_line(label, test, designs) for label, tests, designs in GRIDS for test in tests
    ]
    small = [small_line(name, *method) for name, method in METHODS.items()]
    text = PAGE.format(runs=RUNS, defaults="\n".join(defaults), small="\n".join(small))
    (Path(__file__).parents[1] / "accuracy.md").write_text(text, "utf-8")
