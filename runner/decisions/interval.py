"""A confidence interval, which is planned for its width and checked for its coverage."""

from dataclasses import dataclass

import numpy as np
from scipy import special

from ..analyses.definition import Analysis, Distribution, Limits, PValue
from ..analyses.error_df import error_df_of
from ..model.effective_size import effective_size
from ..model.families.links import IDENTITY, Link
from ..model.hypotheses.hypothesis import is_linked
from ..model.scenario import Scenario
from ..numerics.arrays import ALL, Array, Index, take
from ..study.types import PROBABILITY
from .rule import AS_STATED, Curve, DecisionRule, critical_value


@dataclass(frozen=True)
class Widths(Curve):
    """An interval as a function of size and level, were the assumed values to be observed."""

    truth: Array
    # The scale on which it is found, and there one subject's standard deviation.
    link: Link
    sd: Array
    # How often a t interval must be no wider; None takes the variance as assumed.
    probability: Array | None
    of_proportion: Limits | None

    def power(
        self, n: Array, alpha: Array, index: Index = ALL, precision: Array = AS_STATED
    ) -> Array:
        return np.full(1, np.nan)

    def distances(self, n: Array, alpha: Array, index: Index = ALL) -> tuple[Array, Array]:
        """Of the lower and the upper limit from the assumed value."""
        truth, error_df = take(self.truth, index), self.usable_df(n, index)
        error = take(self.sd, index) / np.sqrt(self.effective(n, index))
        if self.of_proportion:
            error = error * self.link.slope(self.link.of(truth))
            lower, upper = self.of_proportion(truth, truth * (1 - truth) / error**2, alpha)
            return truth - lower, upper - truth
        half = critical_value(alpha / 2, error_df) * error
        if self.probability is not None and error_df is not None:
            squares = special.chdtri(error_df, 1 - take(self.probability, index))
            half = half * np.sqrt(squares / error_df)
        if self.link is IDENTITY:
            return half, half
        span = self.link.span(-np.inf, np.inf)
        ends = [self.link.mean(np.clip(self.link.of(truth) + h, *span)) for h in (-half, half)]
        return truth - np.minimum(*ends), np.maximum(*ends) - truth

    def width(self, n: Array, alpha: Array, index: Index = ALL) -> Array:
        return np.asarray(np.add(*self.distances(n, alpha, index)))

    def rough_size_for(self, width: Array, alpha: Array) -> Array:
        sd, critical = self.sd * self.link.slope(self.link.of(self.truth)), special.ndtri(alpha / 2)
        extra = (critical**2 + 1) / 2 if self.error_df else 0
        return np.asarray((2 * critical * sd / width) ** 2 + extra)


class ConfidenceInterval(DecisionRule):
    sentences = "interval"

    def curve(self, scenario: Scenario, analysis: Analysis) -> Widths:
        model, design_effect = scenario.model, scenario.design_effect
        return Widths(
            1,
            (Distribution(np.zeros(1), np.ones(1), design_effect),),
            error_df_of(scenario, analysis),
            self.effect(scenario),
            model.scale if is_linked(model, self.hypothesis.null) else IDENTITY,
            scenario.spread.r[0, 0] * np.sqrt(design_effect),
            scenario.rows.values.get(PROBABILITY),
            analysis.definition.limits,
            effective=effective_size(scenario),
        )

    def p_value(self, test: PValue) -> Array:
        """The smallest alpha at which the interval misses the truth."""
        return test(0, 0)

    def effect(self, scenario: Scenario) -> Array:
        return scenario.rows.values[self.hypothesis.null.pairs[0][1].name]
