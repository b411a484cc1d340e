"""The test that the analysis will run, and whether it suits the model and the hypothesis."""

from dataclasses import dataclass, replace

import numpy as np

from ..errors import listed, refusal
from ..expressions.evaluate import evaluate
from ..numerics.arrays import Array, Scope
from ..study.types import Term, Test
from .design.population import cell_weights
from .design.prior import Prior
from .hypotheses.hypothesis import Hypothesis
from .model import Model
from .scenario import Scenario


@dataclass(frozen=True)
class Kind:
    # The first is the default.
    methods: tuple[str, ...] = ("formula", "enumeration", "simulation")
    # Where it has several: the default of version 1, that of version 2, and any others.
    formulas: tuple[str, ...] = ()
    several_constraints: bool = True
    takes_df: bool = False
    # For a test that compares cells on one scale: how many cells, and what it compares.
    cells: tuple[int, ...] = ()
    compares: str = ""
    # The kind whose formula gives a first guess, if this one has none.
    guide: str | None = None


KINDS = {
    "lr": Kind(formulas=("information", "deviance")),
    "f": Kind(),
    "t": Kind(several_constraints=False),
    "wald": Kind(takes_df=True),
    "score": Kind(),
    "logrank": Kind(
        formulas=("schoenfeld", "moments", "lakatos"),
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
    # As results name it: formula, a formula's own name, enumeration or simulation.
    method: str
    # The formula that gives power, or that guides a search by another method.
    formula: str
    # Whether one equation is tested in the direction of the alternative.
    one_sided: bool
    df: Term | None

    @property
    def by_formula(self) -> bool:
        return self.method not in ("enumeration", "simulation")

    @property
    def guide(self) -> "Analysis":
        """The nearest analysis whose power has a formula."""
        if self.by_formula:
            return self
        return replace(self, kind=KINDS[self.kind].guide or self.kind, method="formula")

    @property
    def rival(self) -> "Analysis | None":
        """The same test by its other usual formula."""
        others = [name for name in KINDS[self.kind].formulas[:2] if name != self.formula]
        return replace(self, method=others[-1], formula=others[-1]) if others else None

    def sides(self, scenario: Scenario) -> list[Array]:
        """For each boundary, the sign of the effect that rejects; 0 is either."""
        if self.one_sided:
            return [np.where(scenario.effects[0][:, 0] < 0, -1, 1)]
        return [np.full(1, boundary.side) for boundary in scenario.hypothesis.boundaries]

    def success(self, scenario: Scenario, prior: Prior | None) -> Array | None:
        """Where assurance counts one direction of a two-sided test: the sign of its effect."""
        hypothesis, model, rows = scenario.hypothesis, scenario.model, scenario.rows
        two_sided = (
            hypothesis.null.form == "equations" and hypothesis.df == 1 and not self.one_sided
        )
        if not (prior and two_sided and model.study.version > 1):
            return None
        effect = scenario.effects[0][:, 0]
        if not effect.all():
            # An alternative at the null has no direction, so the prior's medians give it.
            centre = prior.draw(rows.values, rows.count, lambda _: np.zeros(1)).values
            there = hypothesis.boundaries[0].plain.at(model.truth(centre), centre)[0][:, 0]
            effect = np.where(effect == 0, there, effect)
        return np.where(effect < 0, -1, 1)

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
        (kind for kind in tests if test.method in KINDS[kind].methods + KINDS[kind].formulas),
        tests[0],
    )
    if name not in tests:
        raise refusal(
            test.place("kind"),
            f"{model.study.model.family} models have no {name} test; use {listed(tests, 'or')}",
        )
    methods, formulas = KINDS[name].methods, KINDS[name].formulas
    if test.method not in (None, *methods, *formulas):
        raise refusal(
            test.place("method"),
            f"the power of kind: {name} is not found by {test.method}; use method: {methods[0]}",
        )
    _check_shape(name, model, hypothesis, test)
    method = methods[0] if test.method in (None, "formula") else str(test.method)
    formula = "formula"
    if formulas:
        formula = method if method in formulas else formulas[model.study.version - 1]
        if model.study.version > 1 and method == "formula":
            method = formula
        elif model.study.version == 1 and method == "information":
            method = "formula"
    one_sided = test.sides == 1 and hypothesis.null.form == "equations"
    return Analysis(name, method, formula, one_sided, test.df)
