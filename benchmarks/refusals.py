"""What it costs to refuse a study that is over a limit, beside answering an ordinary one."""

import tempfile
from pathlib import Path

from timing import COMMAND, process, row, table

STUDY = (Path(__file__).parents[1] / "specs" / "two-means.yaml").read_text("utf-8")
SPAN = "{from: 1, to: 2, count: 1000000}"
ALIASES = "".join(f"  v{i + 1}: &v{i + 1} [*v{i}, *v{i}, *v{i}]\n" for i in range(18))


def with_values(lines):
    return STUDY.replace("values:\n", "values:\n" + lines)


OVER = {
    "Aliases that expand to 400 million items": with_values("  v0: &v0 1\n" + ALIASES),
    "A list of 600,000 numbers": with_values("  v: [" + "1, " * 600_000 + "1]\n"),
    "90,000 names": with_values("".join(f"  v{i}: 1\n" for i in range(90_000))),
    "A sweep of 10¹² rows": STUDY.replace(
        "90%}", f"0.9, given: {{control: {SPAN}, spread: {SPAN}}}}}"
    ),
    "A 90 MB pilot with too many rows": with_values(
        "  v: {pilot: data.csv, statistic: mean, outcome: x}\n"
    ),
}


def main():
    table("Study", "Time", "Peak memory", "Share of an ordinary run's time")
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "study.yaml")
        with Path(folder, "data.csv").open("w") as file:
            file.write("x,note\n")
            file.writelines(f"{i % 10},{'a' * 37}\n" for i in range(2_250_000))
        command = [*COMMAND, "run", str(path), "--json"]
        path.write_text(STUDY, "utf-8")
        ordinary = min(process(command)[0] for _ in range(3))
        for label, text in OVER.items():
            path.write_text(text, "utf-8")
            seconds, memory = sorted(process(command, expected=2) for _ in range(3))[1]
            row(label, f"{seconds:.1f} s", f"{memory:.0f} MB", f"{seconds / ordinary:.1f}")


if __name__ == "__main__":
    main()
