"""A question's rows at one allocation, with the function that gives their power."""

from dataclasses import dataclass, replace

import numpy as np

from ..model.rows import Rows
from ..model.situation import Situation
from ..numerics.arrays import Array, take
from ..power.averages import Assurance, PoissonEnrolment
from ..power.curve import Curve, PowerFunction
from ..power.formulas import curve_of
from ..verify.workers import Workers
from .question import Question
from .true_power import TruePower


@dataclass(frozen=True)
class Outlook:
    question: Question
    situation: Situation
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
        return self.situation.rows

    @property
    def function(self) -> PowerFunction:
        return self.truth or self.formula

    @property
    def fewest(self) -> Array:
        """The smallest size at which the analysis can run."""
        situation = self.situation
        estimates = situation.factor.rank + situation.model.family.free_variance
        error_df = self.curve.error_df
        return np.asarray(np.maximum(estimates, error_df.least if error_df else 0))


def outlook_of(question: Question, situation: Situation, workers: Workers) -> Outlook:
    analysis = question.analysis.guide
    sides, success = analysis.sides(situation), analysis.success(situation, question.prior)

    def enrolled(curve: Curve, rows: Rows) -> PowerFunction:
        if question.model.design.poisson_enrolment:
            return PoissonEnrolment(curve, rows.count)
        return curve

    def at_nodes(nodes: Rows, origin: Array) -> PowerFunction:
        there = question.situate(nodes).allocated(take(situation.shares, origin))
        if success is None:
            return enrolled(curve_of(there, analysis, [take(s, origin) for s in sides]), nodes)
        curve = curve_of(there, analysis, [take(success, origin)])
        return enrolled(replace(curve, tails="right"), nodes)

    curve = curve_of(situation, analysis, sides)
    formula = conditional = enrolled(curve, situation.rows)
    if question.prior:
        question.prior.check(situation.rows)
        formula = assurance = Assurance(question.prior, situation.rows, situation.shares, at_nodes)
        assurance.check()
    truth = None if question.analysis.by_formula else TruePower(question, situation, workers)
    omits = curve.tails == "right" and not truth and success is None
    return Outlook(question, situation, curve, conditional, formula, omits, truth)
