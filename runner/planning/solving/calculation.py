"""A question's rows at one allocation, with the function that gives their power."""

from dataclasses import dataclass

import numpy as np

from ...decisions.rule import Curve, PowerFunction
from ...model.rows import Rows
from ...model.scenario import Scenario
from ...numerics.arrays import Array, take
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
        estimates = (
            scenario.unit.fewest(scenario.factor.rank, self.rows.values) / self.curve.first_look
        )
        if spent := scenario.model.family.spent:
            estimates = (spent + 1) / scenario.shares.min(axis=1)
        error_df = self.curve.error_df
        return np.asarray(np.maximum(estimates, error_df.least if error_df else 0))


def calculation_of(question: Question, scenario: Scenario, workers: Workers) -> Calculation:
    analysis = question.analysis.guide
    question.check_count(scenario)
    rule, under_prior = question.rule.aimed(scenario), question.rule.aimed(scenario, question.prior)

    def enrolled(curve: Curve, rows: Rows) -> PowerFunction:
        if question.model.design.poisson_enrolment:
            return PoissonEnrolment(curve, rows.count)
        return curve

    def at_nodes(nodes: Rows, origin: Array) -> PowerFunction:
        there = question.scenario_of(nodes).allocated(take(scenario.shares, origin))
        return enrolled(under_prior.take(origin).curve(there, analysis), nodes)

    curve = rule.curve(scenario, analysis)
    formula = conditional = enrolled(curve, scenario.rows)
    if question.prior:
        question.prior.check(scenario.rows)
        formula = assurance = Assurance(question.prior, scenario.rows, scenario.shares, at_nodes)
        assurance.check()
    truth = None if question.analysis.by_formula else TruePower(question, scenario, workers)
    omits = curve.omits_wrong_way and under_prior.counts_both_ways and not truth
    return Calculation(question, scenario, curve, conditional, formula, omits, truth)
