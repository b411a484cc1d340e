"""Write docs/validation.md: run every case in tests/cases, and set our numbers beside its own."""

import sys
from pathlib import Path

import studypower

ROOT = Path(__file__).parents[2]
sys.path.insert(0, str(ROOT / "tests"))

from casebook import CASES  # noqa: E402

TOPICS = {
    "likelihood": "Likelihood-ratio tests",
    "linear-model": "Linear models and confidence bounds",
    "influence": "Wald tests and influence functions",
    "true-power": "Deviance, score tests and true power",
    "trials": "Trials",
    "truth": "Format 2, clusters and verification",
    "survival": "Survival",
    "sequential": "Interim analyses",
    "multiplicity": "Several hypotheses",
    "repeated": "Repeated measures",
    "peers": "Comparisons with R",
}
INTRODUCTION = """\
# Validation

Each reference value below was obtained without studypower. The test suite holds us to every one,
within the tolerance shown; a wide tolerance means that the source is rounded or simulated. A case
links to its study file, and those under [Comparisons with R](#comparisons-with-r) give the R
command beside each number. `size[0].n` is the field `n` in the first row of the target `size`.

`python docs/scripts/validation.py` writes this page. The other
[tests](../tests) check the noncentral distributions against mpmath, integrals
against adaptive quadrature, the coverage of confidence bounds, and each family's simulator.
"""


def lines_of(case):
    results = studypower.run(case.path).to_dict()
    head = f"[{case.path.stem}](../tests/cases/{case.name}.yaml) | {case.source}"
    for value in case.values:
        wanted, found = value.wanted, value.found_in(results)
        numbers = [value.text, str(found).replace("None", "null"), "", ""]
        if isinstance(wanted, float):
            numbers = [f"{wanted:.8g}", f"{found:.8g}", f"{found - wanted:.1g}"]
            numbers.append(f"{value.tolerance:.2g}")
        yield f"| {head} | `{value.path}` | {' | '.join(numbers)} |"
        head = "|"


def page():
    lines = [INTRODUCTION]
    for topic, title in TOPICS.items():
        lines += [
            f"## {title}\n",
            "| Case | Source | Quantity | Reference | Ours | Difference | Tolerance |",
            "|---|---|---|--:|--:|--:|--:|",
        ]
        for case in CASES:
            lines += lines_of(case) if case.path.parent.name == topic and case.values else []
        lines.append("")
    return "\n".join(lines)


if __name__ == "__main__":
    (ROOT / "docs/validation.md").write_text(page(), "utf-8")
