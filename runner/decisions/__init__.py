"""How statistics become success. A new rule is a module here and a line in `RULES`."""

from ..analyses.definition import Analysis
from ..errors import refusal
from ..model.hypotheses.hypothesis import Hypothesis
from ..study.types import Test
from .one_test import OneTest
from .rule import DecisionRule
from .two_one_sided import TwoOneSidedTests

RULES: dict[str, type[DecisionRule]] = {
    "equations": OneTest,
    "inequality": OneTest,
    "equivalence": TwoOneSidedTests,
}


def choose_rule(hypothesis: Hypothesis, analysis: Analysis, test: Test) -> DecisionRule:
    if hypothesis.df > 1 and test.sides == 1:
        raise refusal(test.place("sides"), "several constraints have no one side; remove `sides`")
    sided = bool(hypothesis.boundaries[0].side)
    if test.sides == 2 and sided:
        raise refusal(
            test.place("sides"),
            f"an {hypothesis.null.form} is tested on one side, at alpha; remove `sides: 2`, "
            "and halve alpha if a two-sided interval is meant",
        )
    formula = analysis.formula if analysis.definition.own_effect else None
    return RULES[hypothesis.null.form](hypothesis, sided or test.sides == 1, formula)
