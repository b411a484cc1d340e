"""The log-rank test, of two or more groups, with weights and strata."""

from dataclasses import replace
from functools import partial

from ... import limits
from ...errors import refusal
from ...model.design.arms import Arms
from ...model.families.survival.base import Survival
from ...model.hypotheses.hypothesis import Hypothesis
from ...model.model import Model
from ...study.target import Test
from ..definition import Definition, Formula
from . import formula
from .statistic import logrank

_METHODS: dict[str, formula.Method] = {
    "schoenfeld": formula.schoenfeld,
    "moments": formula.moments,
    "lakatos": formula.lakatos,
    "freedman": formula.freedman,
    "lachin_foulkes": formula.lachin_foulkes,
}
_TWO_PLAIN_GROUPS = ("freedman", "lachin_foulkes")
_BY_EVENTS = ("schoenfeld", "freedman")


def _suited(model: Model, hypothesis: Hypothesis, test: Test) -> Definition:
    arms, timed = (
        Arms.of(model, test, hypothesis.boundaries[0].plain.needs),
        isinstance(model.family, Survival),
    )
    if not 1 < arms.count <= limits.GROUPS:
        raise refusal(test.place("kind"), "kind: logrank needs 2 or more groups; use kind: score")
    simple = model.design.cells == 2 and not model.population.covariates
    if test.method in _TWO_PLAIN_GROUPS and (test.weights or not simple):
        raise refusal(
            test.place("method"),
            "this formula is for 2 groups, without weights, points or covariates; "
            "use method: formula",
        )
    if not timed and (test.weights or test.method in _METHODS.keys() - _BY_EVENTS):
        raise refusal(
            test.place("weights", "method"),
            "this needs to know when events come, and not only their count; remove it, "
            "or give a timeline and `n`",
        )
    return replace(
        LOGRANK,
        formulas={
            name: Formula(partial(formula.distribution, method, arms, test), cost=20)
            for name, method in _METHODS.items()
        },
        statistic=partial(logrank, arms, test.weights),
        defaults=("schoenfeld", "moments" if timed else "schoenfeld"),
        df=arms.count - 1,
        contrast=partial(formula.null_ratios, arms),
        work=3 + 2 * arms.count + 6 * bool(test.weights) + 6 * arms.stratified,
        sequential=not test.weights,
        life_tables=simple and not test.weights,
        own_effect=model.family.listed or not simple,
    )


LOGRANK = Definition.outline(
    "logrank", _suited, tuple(_METHODS), keys=("weights", "strata"), hazard_ratio=True
)
