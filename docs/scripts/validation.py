"""Write docs/validation.md: run every reference case, and set our numbers beside its own."""

from pathlib import Path

import studypower
from studypower.cli.casebook import TOPICS, reference_cases

ROOT = Path(__file__).parents[2]
INTRODUCTION = """\
# Validation

Each reference value below was obtained without studypower. The test suite holds us to every one,
within the tolerance shown; a wide tolerance means that the source is rounded or simulated. A case
links to its study file, and those under [Comparisons with R](#comparisons-with-r) give the R
command beside each number. `size[0].n` is the field `n` in the first row of the target `size`.

`studypower qualify` runs them on your own installation, and `python docs/scripts/validation.py`
writes this page. The other
[tests](../tests) check the noncentral distributions against mpmath, integrals
against adaptive quadrature, the coverage of confidence bounds, and each family's simulator.
"""


def lines_of(case):
    results = studypower.run(case.path).to_dict()
    head = f"[{case.path.stem}](../specs/reference/{case.name}.yaml) | {case.source}"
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
        for case in reference_cases():
            lines += lines_of(case) if case.path.parent.name == topic and case.values else []
        lines.append("")
    return "\n".join(lines)


if __name__ == "__main__":
    (ROOT / "docs/validation.md").write_text(page(), "utf-8")
