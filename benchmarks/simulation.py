"""10,000 logistic studies of 500 subjects under the Wald test, beside mcpower."""

import contextlib
import io
import json
import tempfile
from pathlib import Path

from mcpower import MCPower

import studypower
from timing import COMMAND, process, row, side_by_side, study, table

RUNS = 10_000


def ours(covariates, runs=RUNS):
    normal = {"distribution": "normal", "mean": 0, "sd": 1}
    return study(
        model={
            "family": "binomial",
            "predictor": "a + b*treated" + "".join(f" + b_{x}*{x}" for x in covariates),
        },
        design={"groups": ["control", "treated"], "covariates": dict.fromkeys(covariates, normal)},
        alternative={"a": "logit(0.3)", "b": 0.5} | {f"b_{x}": 0.3 for x in covariates},
        constraints=["b = 0"],
        test={"kind": "wald", "method": "simulation"},
        targets=[{"solve": "power", "n": 500, "verify": False if runs == RUNS else {"runs": runs}}],
    )


def theirs(covariates):
    model = MCPower(" + ".join(["y = treated", *covariates]), family="logit")
    model.set_variable_type("treated=binary")
    model.set_effects(", ".join(["treated=0.5", *(f"{x}=0.3" for x in covariates)]))
    model.set_baseline_probability(0.3)
    model.set_simulations(RUNS)
    return model


def compare(label, covariates):
    mine, peer = ours(covariates), theirs(covariates)

    def run_peer():
        with contextlib.redirect_stdout(io.StringIO()), contextlib.redirect_stderr(io.StringIO()):
            return peer.find_power(sample_size=500, target_test="treated")

    own, other = side_by_side(lambda: studypower.run(mine).to_dict(), run_peer, repeats=21)
    row(label, f"{own:.3f} s", f"{other:.3f} s", f"{other / own:.1f}")


def main():
    table("Design", "studypower", "mcpower", "Times as fast")
    compare("Two arms", [])
    compare("Two arms, two normal covariates", ["x1", "x2"])
    table("Runs, with two covariates", "Peak memory")
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "study.yaml")
        for runs in (20_000, 200_000):
            path.write_text(json.dumps(ours(["x1", "x2"], runs)))
            row(f"{runs:,}", f"{process([*COMMAND, 'run', str(path), '--json'])[1]:.0f} MB")


if __name__ == "__main__":
    main()
