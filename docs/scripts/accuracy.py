"""Write docs/accuracy.md: how far each formula is from its test's true power in small trials."""

from pathlib import Path

import numpy as np

import studypower

RATES = [0.02, 0.05, 0.1, 0.2, 0.3, 0.5]
ODDS_RATIOS = [2, 3, 5, 8]
ALLOCATIONS = {"3:1": 1 / 3, "2:1": 1 / 2, "1:1": 1, "1:2": 2, "1:3": 3}
METHODS = {
    "Likelihood ratio, by information (the default)": ("identity", {}),
    "Likelihood ratio, `method: deviance`": ("identity", {"method": "deviance"}),
    "Likelihood ratio, `method: enumeration`": ("identity", {"method": "enumeration"}),
    "`kind: score`": ("identity", {"kind": "score"}),
    "`kind: wald`, difference": ("identity", {"kind": "wald"}),
    "`kind: wald`, log odds ratio": ("logit", {"kind": "wald"}),
    "`kind: exact`": ("identity", {"kind": "exact"}),
}
PAGE = """\
# How far each formula is from the truth

Large-sample formulas can be far off in small or unbalanced trials. Each method here sizes the same
120 two-arm trials with a binary outcome for 80% power at a two-sided 5% level. The true power and
type I error of its test are then found by enumeration, so they have no Monte Carlo error.

The trials cross control rates of 2%, 5%, 10%, 20%, 30% and 50%, odds ratios of 2, 3, 5 and 8, and
five allocations. `python docs/scripts/accuracy.py` writes this page.

| Test and method | True power | Trials < 78% | Trials > 82% | Median n | Highest type I error |
|---|--:|--:|--:|--:|--:|
{overall}

True power by allocation, control to treated:

| Test and method | {allocations} |
|---|--:|--:|--:|--:|--:|
{by_allocation}

## Which to choose

Name the test that the analysis will run as `kind`. Then:

- For a likelihood-ratio test, use `method: deviance`. The information formula takes the variance at
  the alternative alone, so it errs most where the arms differ in size and in variance. It is the
  default because it is the published method that other programs reproduce.
- For two proportions, `kind: score` is Pearson's χ² test.
- In a small trial with a discrete outcome, `method: enumeration` leaves no approximation.
- `kind: exact` never passes its level, and pays for that in subjects.
- Leave `verify` on. These figures are for one family; it gives the same check for your design.
"""


def truth(link, test):
    """True power, true type I error and size, each as (designs, allocations)."""
    given = {"control": RATES, "odds_ratio": ODDS_RATIOS, "ratio": list(ALLOCATIONS.values())}
    study = {
        "version": 1,
        "title": "Small two-arm trials",
        "values": {"odds_ratio": 2, "ratio": 1},
        "model": {"family": "binomial", "link": link},
        "design": {"groups": {"control": 1, "treated": "ratio"}},
        "alternative": {"control": 0.1, "treated": "apply_odds_ratio(control, odds_ratio)"},
        "constraints": ["control = treated"],
        "test": test,
        "targets": [{"solve": "n", "power": 0.8, "given": given, "verify": True}],
    }
    rows = studypower.run(study).to_dict()["targets"][0]["rows"]
    assert {row["verified_by"] for row in rows} == {"enumeration"}
    fields = ("verified_power", "verified_alpha", "n")
    return [np.reshape([row[field] for row in rows], (-1, len(ALLOCATIONS))) for field in fields]


def span(power):
    return f"{power.min():.0%} to {power.max():.0%}"


def lines_of(name):
    power, alpha, n = truth(*METHODS[name])
    misses = f"{(power < 0.78).sum()} | {(power > 0.82).sum()}"
    return (
        f"| {name} | {span(power)} | {misses} | {np.median(n):.0f} | {alpha.max():.1%} |",
        f"| {name} | {' | '.join(map(span, power.T))} |",
    )


if __name__ == "__main__":
    overall, by_allocation = map("\n".join, zip(*map(lines_of, METHODS), strict=True))
    text = PAGE.format(
        overall=overall, by_allocation=by_allocation, allocations=" | ".join(ALLOCATIONS)
    )
    (Path(__file__).parents[1] / "accuracy.md").write_text(text, "utf-8")
