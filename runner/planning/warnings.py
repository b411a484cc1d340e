"""What a reader should know before trusting a target's numbers, and what to do about it."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np
from scipy import special

from .. import numerals
from ..errors import listed, quoted
from ..model.model import Model
from ..numerics.arrays import Array
from ..verify.workers import Workers
from .answer import Block, answer
from .solve import probit
from .table import Table
from .verification import Verification

# A simulated figure must pass a threshold by this many standard errors.
_ERRORS = 2.5
_FEW_CLUSTERS = 30
_MOST_ROWS = 12
_ADVICE = {
    "minimum_size": "The smallest study that can be analysed already has the power, so that is "
    "the size given. Check the effect and its units.",
    "few_clusters": f"With under {_FEW_CLUSTERS} clusters, large-sample tests reject too often and "
    "chance imbalance is likely. Analyse cluster means with a t test, or add clusters.",
    "no_bounds": "A simulation takes the variance as known. "
    "Use `method: formula` for confidence bounds.",
}


@dataclass(frozen=True)
class Caution:
    target: str | None
    code: str
    message: str


def unused_variables(model: Model) -> Iterator[Caution]:
    study, design = model.study, model.study.design
    exprs = [d.expr for d in study.definitions.values()]
    exprs += [term.expr for term in design.settings.values()]
    exprs += [side for target in study.targets for pair in target.null.pairs for side in pair]
    used = model.population.used.union(*(expr.names for expr in exprs))
    if idle := sorted(design.variables - used - set(design.group_names)):
        names = listed(map(quoted, idle))
        yield Caution(None, "unused", f"The model does not use {names}. Add to it, or remove them.")


def _remedy(block: Block, table: Table, row: int, workers: Workers) -> str:
    question = block.outlook.question
    analysis, real = question.analysis, f"`method: {table.verified_by[row]}`"
    if (analysis.kind, analysis.method) != ("lr", "formula") or question.model.design.clustered:
        return f"Plan with {real}."
    sizes = question.target.solves_size
    target = question.target if sizes else replace(question.target, solve="power")
    other = replace(
        question, target=target, analysis=replace(analysis, method="deviance"), confidence=None
    )
    rows = block.outlook.rows.take(np.array([row]))
    rows.values["alpha"] = table.column("alpha")[[row]]
    found = answer(other, rows, workers)
    if rows.failed[0]:
        return f"Plan with {real}."
    gives = f"n = {found.n[0]:,.0f}" if sizes else numerals.power(found.fields["power"][0])
    return f"Plan with `method: deviance`, which gives {gives}, or with {real}."


def _verified(
    block: Block, table: Table, verification: Verification, first: int, workers: Workers
) -> Iterator[tuple[str, str]]:
    def field(name: str) -> Array:
        return np.broadcast_to(table.fields.get(name, np.nan), table.count)

    power, true, alpha, n = (field(k) for k in ("power", "verified_power", "alpha", "n"))

    def chosen(hit: Array) -> Iterator[tuple[int, str]]:
        for row in np.flatnonzero(hit & table.solved)[:_MOST_ROWS]:
            many = block.outlook.question.sweep.count > 1
            at = f"In row {first + row + 1}, at" if many else "At"
            yield row, f"{at} n = {n[row]:,.0f}"

    wrong_way = special.ndtr(2 * special.ndtri(alpha / 2) - probit(power))
    expected = power + wrong_way * (block.outlook.curve.tails == "right")
    for row, at in chosen(np.abs(true - expected) > 0.02 + _ERRORS * field("verified_se")):
        found = f"{numerals.power(true[row])} power, not the stated {numerals.power(power[row])}"
        remedy = _remedy(block, table, row, workers)
        yield "power_differs", f"{at} the real test has {found}. {remedy}"
    level = field("verified_alpha")
    for row, at in chosen(level > 1.2 * alpha + _ERRORS * field("verified_alpha_se")):
        found = f"{numerals.measured(level[row])}, not {numerals.level(alpha[row])}"
        remedy = "Use a larger study, a lower alpha, or another kind of test."
        yield "alpha_inflated", f"{at} the real test's type I error is {found}. {remedy}"
    for row, at in chosen(verification.failed_share > 1e-6):
        share = numerals.rounded(100 * verification.failed_share[row], 2)
        found = f"{share}% of studies, which count as not rejecting"
        remedy = "Plan a simpler model, or another link."
        yield "fits_failed", f"{at} the model could not be fitted in {found}. {remedy}"


def cautions(
    block: Block, table: Table, verification: Verification, first: int, workers: Workers
) -> Iterator[Caution]:
    """`first` is the position of the block's first row."""
    question = block.outlook.question
    found = list(_verified(block, table, verification, first, workers))
    found += [("not_verified", f"Not verified: {why}.") for why in verification.unverified]
    applies = {
        "minimum_size": (block.at_minimum & table.solved).any(),
        "few_clusters": (table.fields["clusters"] < _FEW_CLUSTERS).any(),
        "no_bounds": "variance_df" in question.model.study.model.settings
        and not question.confidence,
    }
    found += [(code, _ADVICE[code]) for code in applies if applies[code]]
    for code, message in found:
        yield Caution(question.target.id, code, message)
