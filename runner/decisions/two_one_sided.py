"""Equivalence: two one-sided tests, which must both reject."""

import numpy as np

from ..analyses.definition import Analysis, PValue
from ..analyses.error_df import error_df_of
from ..expressions.tree import substitute
from ..model.effective_size import effective_size
from ..model.hypotheses.equations import Equations
from ..model.scenario import Scenario
from ..numerics.arrays import ALL, Array, Index, take
from ..numerics.noncentral import two_t_tails
from .rule import AS_STATED, Curve, DecisionRule, critical_value, one_sided_power, towards_rejection


class _Curve(Curve):
    def power(
        self, n: Array, alpha: Array, index: Index = ALL, precision: Array = AS_STATED
    ) -> Array:
        error_df, n = self.usable_df(n, index), self.effective(n, index) * precision
        if error_df is not None and self.error_df and self.error_df.noncentral:
            shifts = [np.sqrt(n) * take(one.effect_size, index) for one in self.distributions]
            return two_t_tails(critical_value(alpha, error_df), error_df, *shifts)
        chances = [one_sided_power(alpha, one, n, index, error_df) for one in self.distributions]
        return np.asarray(np.maximum(sum(chances) - 1, 0))


class TwoOneSidedTests(DecisionRule):
    sentences = "two_one_sided"
    starts_at_alpha = False

    def curve(self, scenario: Scenario, analysis: Analysis) -> Curve:
        found = tuple(
            towards_rejection(scenario, analysis, boundary, np.full(1, boundary.side))
            for boundary in self.hypothesis.boundaries
        )
        return _Curve(1, found, error_df_of(scenario, analysis), effective=effective_size(scenario))

    def p_value(self, test: PValue) -> Array:
        lower, upper = (test(i, one.side) for i, one in enumerate(self.hypothesis.boundaries))
        return np.asarray(np.maximum(lower, upper))

    def effect(self, scenario: Scenario) -> Array:
        """The expression that the margins enclose."""
        model, enclosed = scenario.model, self.hypothesis.null.pairs[0][0]
        quantity = Equations(model, [substitute(enclosed, model.implied)])
        return quantity.at(scenario.truth, scenario.rows.values)[0][:, 0]

    @property
    def hopeless(self) -> str:
        return "the alternative does not lie between the margins"
