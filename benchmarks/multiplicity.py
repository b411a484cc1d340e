"""A size for four hypotheses in a graph, beside one power from a plain loop over the procedure."""

import json
import tempfile
from pathlib import Path
from statistics import NormalDist

import numpy as np

import studypower
from timing import COMMAND, process, row, side_by_side, study, table

MEANS = {"a": 0.35, "b": 0.4, "c": 0.45, "d": 0.5}
WEIGHTS = [0.5, 0.5, 0.0, 0.0]
TRANSITIONS = [[0, 0.5, 0.5, 0], [0.5, 0, 0, 0.5], [0, 1, 0, 0], [1, 0, 0, 0]]


def doses(**target):
    names = [name.upper() for name in MEANS]
    transitions = {
        source: {end: share for end, share in zip(names, shares, strict=True) if share}
        for source, shares in zip(names, TRANSITIONS, strict=True)
    }
    quiet = {"verify": False, "sensitivity": False, "plot": False}
    return study(
        model={"family": "normal", "sd": 1},
        design={"groups": ["control", *MEANS]},
        alternative={"control": 0} | MEANS,
        hypotheses={name.upper(): [f"{name} <= control"] for name in MEANS},
        multiplicity={
            "weights": dict(zip(names, WEIGHTS, strict=True)),
            "transitions": transitions,
        },
        test={"kind": "wald", "alpha": 0.025},
        targets=[{"solve": "n", "power": 0.8, "success": "all"} | quiet | target],
    )


def rejects_all(p):
    weights, graph, left = WEIGHTS[:], [shares[:] for shares in TRANSITIONS], [0, 1, 2, 3]
    while (j := next((k for k in left if p[k] <= 0.025 * weights[k]), None)) is not None:
        left.remove(j)
        for k in left:
            weights[k] += weights[j] * graph[j][k]
            stay = 1 - graph[k][j] * graph[j][k]
            for m in left:
                passed = graph[k][m] + graph[k][j] * graph[j][m]
                graph[k][m] = passed / stay if m != k and stay else 0
    return not left


def by_loop(n):
    noise, tail = np.random.default_rng(1).normal(size=(100_000, 5)), NormalDist().cdf
    z = (np.array([*MEANS.values()]) * (n / 5) ** 0.5 + noise[:, 1:] - noise[:, :1]) / 2**0.5
    return np.mean([rejects_all([tail(-x) for x in draw]) for draw in z.tolist()])


def main():
    found = studypower.run(doses()).to_dict()["targets"][0]["rows"][0]
    ours, peer = side_by_side(lambda: studypower.run(doses()), lambda: by_loop(found["n"]))
    table("Work", "Seconds", "Power")
    row("studypower: solve for n", f"{ours:.2f}", f"{found['power']:.3f}")
    row("The loop: one power", f"{peer:.2f}", f"{by_loop(found['n']):.3f}")
    table("Rows", "Seconds", "Peak MB")
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "doses.yaml")
        for count in (10, 100, 1000):
            path.write_text(json.dumps(doses(given={"a": np.linspace(0.3, 0.5, count).tolist()})))
            seconds, peak = process([*COMMAND, "run", str(path), "--format", "csv", "-o", folder])
            row(f"{count:,}", f"{seconds:.1f}", f"{peak:.0f}")


if __name__ == "__main__":
    main()
