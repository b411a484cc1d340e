"""A question's rows at one allocation, with the function that gives their power."""

from dataclasses import dataclass, replace

import numpy as np

from ...model.rows import Rows
from ...model.scenario import Scenario
from ...numerics.arrays import Array, take
from ...power.curve import Curve, PowerFunction
from ...power.formulas import curve_of
from ...verify.workers import Workers
from ..question import Question
from .averages import Assurance, PoissonEnrolment
from .true_power import TruePower


@dataclass(frozen=True)
class Calculation:
    question: Question
    scenario: Scenario
    # The formula at the alternative itself, then over Poisson enrolment, then over the prior.
    curve: Curve
    conditional: PowerFunction
    formula: PowerFunction
    # Whether `function` leaves out rejections in the wrong direction, which the real test makes.
    omits_wrong_way: bool
    # Where the target asks for enumeration or simulation, the formula only guides the search.
    truth: TruePower | None

    @property
    def rows(self) -> Rows:
        return self.scenario.rows

    @property
    def function(self) -> PowerFunction:
        return self.truth or self.formula

    @property
    def fewest(self) -> Array:
        """The smallest size at which the analysis can run."""
        scenario = self.scenario
        estimates = scenario.factor.rank + scenario.model.family.free_variance
        error_df = self.curve.error_df
        return np.asarray(np.maximum(estimates, error_df.least if error_df else 0))


def calculation_of(question: Question, scenario: Scenario, workers: Workers) -> Calculation:
    analysis = question.analysis.guide
    sides, success = analysis.sides(scenario), analysis.success(scenario, question.prior)

    def enrolled(curve: Curve, rows: Rows) -> PowerFunction:
        if question.model.design.poisson_enrolment:
            return PoissonEnrolment(curve, rows.count)
        return curve

    def at_nodes(nodes: Rows, origin: Array) -> PowerFunction:
        there = question.scenario_of(nodes).allocated(take(scenario.shares, origin))
        if success is None:
            return enrolled(curve_of(there, analysis, [take(s, origin) for s in sides]), nodes)
        curve = curve_of(there, analysis, [take(success, origin)])
        return enrolled(replace(curve, tails="right"), nodes)

    curve = curve_of(scenario, analysis, sides)
    formula = conditional = enrolled(curve, scenario.rows)
    if question.prior:
        question.prior.check(scenario.rows)
        formula = assurance = Assurance(question.prior, scenario.rows, scenario.shares, at_nodes)
        assurance.check()
    truth = None if question.analysis.by_formula else TruePower(question, scenario, workers)
    omits = curve.tails == "right" and not truth and success is None
    return Calculation(question, scenario, curve, conditional, formula, omits, truth)
