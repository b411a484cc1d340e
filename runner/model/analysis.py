"""The test that the analysis will run, and whether it suits the model and the hypothesis."""

from dataclasses import dataclass, replace

import numpy as np

from ..errors import listed, refusal
from ..expressions.evaluate import evaluate
from ..numerics.arrays import Array, Scope
from ..study.types import Term, Test
from .hypothesis import Hypothesis
from .model import Model
from .population import cell_weights
from .situation import Situation


@dataclass(frozen=True)
class Kind:
    # The first is the default.
    methods: tuple[str, ...] = ("formula", "enumeration", "simulation")
    several_constraints: bool = True
    takes_df: bool = False
    # For a test that compares cells on one scale: how many cells, and what it compares.
    cells: tuple[int, ...] = ()
    compares: str = ""
    # The kind whose formula gives a first guess, if this one has none.
    guide: str | None = None


KINDS = {
    "lr": Kind(("formula", "information", "deviance", "enumeration", "simulation")),
    "f": Kind(),
    "t": Kind(several_constraints=False),
    "wald": Kind(takes_df=True),
    "score": Kind(),
    "logrank": Kind(
        several_constraints=False,
        cells=(2,),
        compares="the log-rank test is of one hazard ratio, constant in time",
    ),
    "exact": Kind(
        ("enumeration", "formula"),
        several_constraints=False,
        cells=(1, 2),
        compares="an exact test is of one probability or one odds ratio",
        guide="score",
    ),
}


@dataclass(frozen=True)
class Analysis:
    kind: str
    # formula, deviance, enumeration or simulation.
    method: str
    # Whether one equation is tested in the direction of the alternative.
    one_sided: bool
    df: Term | None

    @property
    def by_formula(self) -> bool:
        return self.method in ("formula", "deviance")

    @property
    def guide(self) -> "Analysis":
        """The nearest analysis whose power has a formula."""
        if self.by_formula:
            return self
        return replace(self, kind=KINDS[self.kind].guide or self.kind, method="formula")

    def sides(self, situation: Situation) -> list[Array]:
        """For each boundary, the sign of the effect that rejects; 0 is either."""
        if self.one_sided:
            return [np.where(situation.effects[0][:, 0] < 0, -1, 1)]
        return [np.full(1, boundary.side) for boundary in situation.hypothesis.boundaries]

    def stated_df(self, model: Model, values: Scope, n: Array) -> Array:
        assert self.df
        size = {"n": n, "units": n / cell_weights(model.design, values).sum(axis=1)}
        return np.asarray(evaluate(self.df.expr, values | size) + 0 * n)


def _check_shape(name: str, model: Model, hypothesis: Hypothesis, test: Test) -> None:
    kind, several = KINDS[name], hypothesis.df > 1
    if several and not kind.several_constraints:
        raise refusal(
            test.place("kind"),
            f"kind: {name} tests one constraint, and here are {hypothesis.df}; "
            f"use kind: {model.family.tests[0]}",
        )
    if several and test.sides == 1:
        raise refusal(test.place("sides"), "several constraints have no one side; remove `sides`")
    if test.sides == 2 and hypothesis.null.form != "equations":
        raise refusal(
            test.place("sides"),
            f"an {hypothesis.null.form} is tested on one side, at alpha; remove `sides: 2`, "
            "and halve alpha if a two-sided interval is meant",
        )
    if test.df and (several or not kind.takes_df):
        raise refusal(
            test.place("df"), "df is for the Wald test of one constraint; remove it, or use that"
        )
    if kind.cells and (model.design.cells not in kind.cells or model.population.covariates):
        groups = listed(map(str, kind.cells), "or")
        raise refusal(
            test.place("kind"),
            f"kind: {name} needs {groups} groups, without points or covariates; use kind: score",
        )


def choose_analysis(model: Model, hypothesis: Hypothesis, test: Test) -> Analysis:
    tests = model.family.tests
    name = test.kind or next(
        (kind for kind in tests if test.method in KINDS[kind].methods), tests[0]
    )
    if name not in tests:
        raise refusal(
            test.place("kind"),
            f"{model.study.model.family} models have no {name} test; use {listed(tests, 'or')}",
        )
    methods = KINDS[name].methods
    if test.method not in (None, *methods):
        raise refusal(
            test.place("method"),
            f"the power of kind: {name} is not found by {test.method}; use method: {methods[0]}",
        )
    _check_shape(name, model, hypothesis, test)
    method = methods[0] if test.method in (None, "formula", "information") else str(test.method)
    return Analysis(name, method, test.sides == 1 and hypothesis.null.form == "equations", test.df)
