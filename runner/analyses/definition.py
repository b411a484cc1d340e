"""What every test provides: what it accepts, its formulas, and its statistic on data."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from typing import NamedTuple, NoReturn

import numpy as np

from ..expressions.evaluate import evaluate
from ..model.design.population import cell_weights
from ..model.fits.independent import FitPlan, Fits
from ..model.fits.sample import Sample
from ..model.hypotheses.contrast import Contrast
from ..model.hypotheses.hypothesis import Boundary, Hypothesis
from ..model.model import Model
from ..model.scenario import Scenario
from ..numerics.arrays import Array, Index, Scope
from ..study.target import Test
from ..study.types import Term

# (a boundary's position, the sign of the effect that rejects or 0) -> each run's p-value.
PValue = Callable[[int, int], Array]


class Estimate(NamedTuple):
    """What a test estimates, where that is on a scale of its own."""

    truth: Array
    null: Array
    # From one independent subject.
    sd: Array
    # 1 if it rises with the effect size, else -1.
    sign: Array

    def crossing(self, z: Array, n: Array) -> Array:
        """The estimate at which the statistic is about z."""
        return np.asarray(self.null + self.sign * z * self.sd / np.sqrt(n))


# (n, alpha, the sign of the effect size that rejects or 0 for either, rows) -> power.
Power = Callable[[Array, Array, Array, Index], Array]
# (a proportion, its effective size, alpha) -> its confidence limits.
Limits = Callable[[Array, Array, Array], tuple[Array, Array]]


class Distribution(NamedTuple):
    """A statistic's approximate distribution, from one independent subject."""

    # Its mean in standard deviations; signed, if there is one constraint.
    effect_size: Array
    # The null's standard deviation over the true one.
    sd_ratio: Array
    design_effect: Array
    estimate: Estimate | None = None
    # Where small samples need more than that: power at an effective size.
    power: Power | None = None
    # The sign that `effect_size` had before it was turned towards rejection.
    side: Array = np.ones(1)


@dataclass(frozen=True)
class Formula:
    distribution: Callable[[Scenario, Boundary], Distribution]
    # Whether a two-sided test's rejections in the wrong direction count.
    both_tails: bool = False
    # Its work, over that of the information.
    cost: int = 1


@dataclass(frozen=True)
class AnalysisPlan:
    """All that a statistic may know before there are data."""

    analysis: "Analysis"
    fit: FitPlan
    fits: type[Fits]
    contrasts: tuple[Contrast, ...]

    def fitted(self, sample: Sample, tolerance: float, unbiased: bool = True) -> Fits:
        """Only a normal model's variance is ever taken by maximum likelihood."""
        return self.fits(self.fit, sample, tolerance, unbiased or not sample.family.free_variance)


def _not_suited(*_: object) -> NoReturn:
    raise AssertionError("`choose_analysis` completes an outline before it is used")


@dataclass(frozen=True, eq=False)
class Definition:
    # Its file in templates/analyses.
    sentences: str
    formulas: Mapping[str, Formula]
    # (plan, sample, the tolerance of a fit) -> p-values, which are NaN where a fit failed.
    statistic: Callable[[AnalysisPlan, Sample, float], PValue]
    # The test as it is for one study, if that matters. It refuses a study that it does not suit.
    suited: "Callable[[Model, Hypothesis, Test], Definition] | None" = None
    # Where it has several formulas: the default of version 1, and that of version 2.
    defaults: tuple[str, str] = ("formula", "formula")
    # The keys of `test` that only some tests take.
    keys: tuple[str, ...] = ()
    # Its degrees of freedom, if it compares whole groups however many equations that takes.
    df: int | None = None
    # The first is the default.
    methods: tuple[str, ...] = ("formula", "enumeration", "simulation")
    several_constraints: bool = True
    # Whether it is referred to the t or F distribution, on the residual degrees of freedom.
    residual_df: bool = False
    # The parameters that those leave out, if they are not the model's own.
    fitted: int | None = None
    # For a test that compares cells on one scale: the null on that scale, at a boundary.
    contrast: Callable[[Scenario, Boundary], Contrast] | None = None
    # What its statistic needs beside a free fit: a fit under each boundary, and the information.
    fits_null: bool = False
    needs_information: bool = True
    # Whether it needs the order of the outcomes, and no fit.
    ranked: bool = False
    # Whether it needs every outcome, and not a cell's sums.
    each_outcome: bool = False
    # The categories whose counts it needs, if the others may be pooled.
    categories: tuple[int, ...] = ()
    # The work of such a statistic for each record, and whether a life table will do for it.
    work: float = 0
    life_tables: bool = False
    # Whether its effect and direction come from its `Estimate`, and not from the constraint.
    own_effect: bool = False
    # Whether that estimate is a log hazard ratio.
    hazard_ratio: bool = False
    # Whether its information grows as its subjects or events do, so that it can have looks.
    sequential: bool = True
    # Whether its formula is only for one test of independent subjects, at one look.
    solitary: bool = False
    # For a confidence interval that is not an estimate and a multiple of its standard error.
    limits: Limits | None = None
    # Whether one Newton step's Wald statistic comes close to it.
    screens: bool = False
    # The test whose formula gives a first guess, by its name, if this one has none.
    guide: "tuple[str, Definition] | None" = None

    @classmethod
    def outline(
        cls,
        sentences: str,
        suited: "Callable[[Model, Hypothesis, Test], Definition]",
        formulas: tuple[str, ...],
        keys: tuple[str, ...],
        hazard_ratio: bool = False,
    ) -> "Definition":
        """A test with an effect of its own, which `suited` completes for each study."""
        return cls(
            sentences,
            dict.fromkeys(formulas, Formula(_not_suited)),
            _not_suited,
            suited,
            keys=keys,
            ranked=True,
            own_effect=True,
            hazard_ratio=hazard_ratio,
        )

    def contrasts(self, scenario: Scenario) -> tuple[Contrast, ...]:
        """Rows fail if the null hypothesis does not suit."""
        boundaries = scenario.hypothesis.boundaries
        return tuple(self.contrast(scenario, one) for one in boundaries) if self.contrast else ()


@dataclass(frozen=True)
class Analysis:
    """A test as a target has chosen it."""

    kind: str
    definition: Definition
    # As results name it: formula, a formula's own name, enumeration or simulation.
    method: str
    # The formula that gives power, or that guides a search by another method.
    formula_name: str
    df: Term | None

    @property
    def enumerates(self) -> bool:
        return self.method == "enumeration"

    @property
    def simulates(self) -> bool:
        return self.method == "simulation"

    @property
    def by_formula(self) -> bool:
        return not (self.enumerates or self.simulates)

    @property
    def formula(self) -> Formula:
        return self.guide.definition.formulas[self.formula_name]

    @property
    def guide(self) -> "Analysis":
        """The nearest analysis whose power has a formula."""
        if self.by_formula:
            return self
        kind, definition = self.definition.guide or (self.kind, self.definition)
        return replace(self, kind=kind, definition=definition, method="formula")

    @property
    def rival(self) -> "Analysis | None":
        """The same test by its other usual formula."""
        others = [name for name in self.definition.defaults if name != self.formula_name]
        return replace(self, method=others[-1], formula_name=others[-1]) if others else None

    @property
    def is_best(self) -> bool:
        """Whether its formula is the test's most accurate."""
        return self.formula_name == self.definition.defaults[-1]

    def stated_df(self, model: Model, values: Scope, n: Array) -> Array:
        assert self.df
        size = {"n": n, "units": n / cell_weights(model.design, values).sum(axis=1)}
        return np.asarray(evaluate(self.df.expr, values | size) + 0 * n)
