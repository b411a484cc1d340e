"""Whole commands, beside the import of statsmodels' power module."""

import sys
from pathlib import Path

from timing import COMMAND, process, row, side_by_side, table

STUDY = Path(__file__).parents[1] / "specs" / "two-means.yaml"


def main():
    *times, peer = side_by_side(
        lambda: process([*COMMAND, "run", str(STUDY), "--json"]),
        lambda: process([*COMMAND, "--help"]),
        lambda: process([sys.executable, "-c", "import statsmodels.stats.power"]),
    )
    table("Command", "Time", "Share of the import's time")
    for label, own in zip(("`run two-means.yaml --json`", "`--help`"), times, strict=True):
        row(label, f"{own:.2f} s", f"{own / peer:.2f}")
    print(f"\nimport statsmodels.stats.power {peer:.2f} s")


if __name__ == "__main__":
    main()
