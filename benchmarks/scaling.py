"""What ten times the rows, design points or pilot rows costs, for a whole command."""

import json
import random
import tempfile
from pathlib import Path

from timing import COMMAND, process, row, study, table


def rows(count, folder):
    return study(
        model={"family": "normal", "sd": 1},
        design={"groups": ["a", "b"]},
        alternative={"a": 0, "b": 0.5},
        constraints=["a = b"],
        targets=[
            {"solve": "n", "power": 0.8, "given": {"b": {"from": 0.1, "to": 1.5, "count": count}}}
        ],
    )


def write_data(count, folder):
    draw = random.Random(1).gauss
    with (folder / "data.csv").open("w") as file:
        file.write("x,arm\n")
        file.writelines(f"{draw(i % 2 / 2, 1):.5f},{i % 2}\n" for i in range(count))


def points(count, folder):
    write_data(count, folder)
    return study(
        model={"family": "binomial", "predictor": "a + b*x"},
        design={"points": {"file": "data.csv"}},
        alternative={"a": -1, "b": 0.3},
        constraints=["b = 0"],
        targets=[{"solve": "power", "n": 400, "verify": False}],
    )


def pilot(count, folder):
    write_data(count, folder)
    somers = {"pilot": "data.csv", "statistic": "somers_d", "outcome": "x", "group": "arm"}
    return study(
        values={"spread": somers | {"take": "influence_sd"}},
        model={"family": "estimate", "sd": "spread"},
        alternative={"d": 0.2},
        constraints=["d = 0"],
        targets=[{"solve": "n", "power": 0.8}],
    )


def measure(make, count):
    with tempfile.TemporaryDirectory() as name:
        path = Path(name, "study.yaml")
        path.write_text(json.dumps(make(count, path.parent)))
        return process([*COMMAND, "run", str(path), "-o", name, "--format", "csv"])


def main():
    table("What grows", "From", "Ten times as many", "Time ratio", "Memory ratio")
    for label, make, count in (
        ("Result rows, to CSV", rows, 100_000),
        ("Design points", points, 20_000),
        ("Pilot rows, Somers' D", pilot, 100_000),
    ):
        small, large = measure(make, count), measure(make, 10 * count)
        shown = [f"{seconds:.1f} s, {memory:.0f} MB" for seconds, memory in (small, large)]
        ratios = [f"{b / a:.1f}" for a, b in zip(small, large, strict=True)]
        row(label, f"{count:,}: {shown[0]}", shown[1], *ratios)


if __name__ == "__main__":
    main()
