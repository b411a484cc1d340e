"""`verify`: the real test's power and type I error, beside the stated ones."""

from dataclasses import dataclass

import numpy as np

from .. import limits
from ..errors import refusal
from ..numerics.arrays import Array, fill, take
from ..verify.enumeration import enumerate_outcomes, outcomes
from ..verify.rejections import Rejections
from ..verify.simulation import simulate
from ..verify.trial import Trial, cannot_enumerate, cannot_simulate
from ..verify.workers import Workers
from .answer import Block
from .question import DEFAULT_RUNS, Question

AUTO_ROWS = 12
# In the operations of `Trial.work`, of which a core does about 70 million a second.
_ROW_BUDGET = 1e8
_TARGET_BUDGET = 3e8
_FEWEST_RUNS = 1000
# Enumeration is exact, so it is chosen up to this many outcomes.
_OUTCOMES = 150_000
_OUTCOME_WORK = 250
_OVER_BUDGET = "the work is beyond the budget of `verify: auto`; set `verify: true`"


@dataclass(frozen=True)
class _Check:
    row: int
    trial: Trial
    # None to enumerate.
    runs: int | None

    @property
    def work(self) -> float:
        return 2 * (
            self.runs * self.trial.work if self.runs else outcomes(self.trial) * _OUTCOME_WORK
        )

    def run(self, trial: Trial, alpha: float, seed: int, workers: Workers) -> Rejections:
        if self.runs is None:
            return enumerate_outcomes(trial, alpha, workers)
        return simulate(trial, np.full(1, alpha), self.runs, seed, workers)


def _choose(question: Question, trial: Trial, row: int) -> _Check | str:
    """How to verify a row, or why it cannot be."""
    target, method = question.target, question.analysis.method
    if method == "simulation":
        return _Check(row, trial, question.runs or DEFAULT_RUNS)
    listable = not cannot_enumerate(trial.model, trial.values, trial.prior)
    listable = listable and not (target.runs or target.seed)
    if listable and (method == "enumeration" or outcomes(trial) <= _OUTCOMES):
        return _Check(row, trial, None)
    if why := cannot_simulate(trial.model, trial.values):
        return why
    error = np.abs(trial.situation.coordinates.basis[0]).sum(axis=1) / np.sqrt(trial.n)
    if ((1e-13 * np.abs(trial.theta[0]) > error) & (error > 0)).any():
        return "the parameters are too large, beside their standard errors, to simulate"
    if trial.too_large:
        return f"one run is over the limit of {limits.SIMULATED_STUDY_VALUES:,} numbers"
    if target.verify == "always":
        return _Check(row, trial, question.runs or DEFAULT_RUNS)
    runs = min(DEFAULT_RUNS, int(_ROW_BUDGET / (2 * trial.work) / 1000) * 1000)
    if runs < _FEWEST_RUNS:
        return _OVER_BUDGET
    return _Check(row, trial, runs)


class Verification:
    """Adds its fields to a block. `unverified` has each reason for leaving rows out."""

    def __init__(self, block: Block, workers: Workers) -> None:
        self.block, self.question, self.workers = block, block.outlook.question, workers
        count = block.outlook.rows.count
        self.by = np.full(1, None)
        self.unverified: list[str] = []
        # The share of runs, or the probability, of a failed fit.
        self.failed_share = np.zeros(count)
        if (truth := block.outlook.truth) and truth.latest:
            rows, found = list(truth.latest), truth.latest.values()
            self._field("failed_fits")[rows] = [one.failed for one in found]
            self._field("runs")[rows] = [one.runs or np.nan for one in found]
            self.failed_share[rows] = [one.failed_share for one in found]
        for check in self._checks():
            self.by = self.by if len(self.by) == count else np.full(count, None)
            self._run(check)

    def _field(self, name: str) -> Array:
        return self.block.fields.setdefault(name, fill(np.nan, len(self.failed_share)))

    def _checks(self) -> list[_Check]:
        question, outlook = self.question, self.block.outlook
        target, situation = question.target, outlook.situation
        if target.verify == "never" or outlook.rows.failed.all():
            return []
        if target.verify == "auto" and question.sweep.count > AUTO_ROWS:
            self.unverified = [f"`verify: auto` stops at {AUTO_ROWS} rows; set `verify: true`"]
            return []
        checks, n, work = [], outlook.rows.masked(self.block.n), 0.0
        for row in np.flatnonzero(~outlook.rows.failed).tolist():
            part = situation.take(np.array([row]))
            trial = Trial.plan(part, question.analysis, question.prior).sized(
                n[row], part.shares[0]
            )
            check = _choose(question, trial, row)
            if isinstance(check, str):
                self.unverified += [check] * (check not in self.unverified)
                continue
            checks.append(check)
            work += check.work
            if work * question.sweep.count / len(checks) > limits.SIMULATED_VALUES:
                raise refusal(
                    target.place("verify"),
                    f"verification is over the limit of {limits.SIMULATED_VALUES:,} operations; "
                    "use fewer runs or fewer rows",
                )
        share = question.sweep.count / outlook.rows.count
        if target.verify == "auto" and not outlook.truth and work * share > _TARGET_BUDGET:
            self.unverified = [_OVER_BUDGET]
            return []
        return checks

    def _run(self, check: _Check) -> None:
        row, trial, truth = check.row, check.trial, self.block.outlook.truth
        alpha = float(take(self.block.fields["alpha"], np.array([row]))[0])
        found = truth.latest.get(row) if truth else None
        if found is None or found.runs != check.runs:
            found = check.run(trial, alpha, self.question.seed, self.workers)
        self.by[row] = "simulation" if check.runs else "enumeration"
        self._field("verified_power")[row] = found.at(alpha)
        self._field("verified_se")[row] = found.standard_error(alpha)
        self._field("runs")[row] = check.runs or np.nan
        self._field("failed_fits")[row], self.failed_share[row] = found.failed, found.failed_share
        if (null := trial.under_null()) is None:
            self.unverified.append("no best-fitting null was found for the type I error")
            return
        found = check.run(null, alpha, self.question.seed, self.workers)
        self._field("verified_alpha")[row] = found.at(alpha)
        self._field("verified_alpha_se")[row] = found.standard_error(alpha)
        self._field("failed_fits")[row] += found.failed
        self.failed_share[row] = max(self.failed_share[row], found.failed_share)
