"""How statistics become success. A new rule is a module here and a line in `RULES`."""

from ..analyses.definition import Analysis
from ..errors import refusal
from ..model.hypotheses.hypothesis import Hypothesis
from ..model.model import Model
from ..study.target import Target
from ..study.types import Fixed
from .interval import ConfidenceInterval
from .one_test import OneTest
from .rule import DecisionRule
from .sequential.group_sequential import GroupSequential
from .sequential.simon import Simon
from .two_one_sided import TwoOneSidedTests

RULES: dict[str, type[DecisionRule]] = {
    "equations": OneTest,
    "inequality": OneTest,
    "equivalence": TwoOneSidedTests,
    "interval": ConfidenceInterval,
}


def needs_one_test(model: Model, analysis: Analysis) -> str | None:
    """Why the formula holds only for one test at one look, if it does."""
    if "population" in model.design.settings:
        return "a finite population's variance is not in proportion to 1/n"
    if model.family.of_groups:
        return f"the {model.study.model.family} family describes one analysis of whole groups"
    return "this test's formula is for one analysis" if analysis.definition.solitary else None


def _with_looks(
    rule: DecisionRule, model: Model, analysis: Analysis, target: Target, fixed: Fixed
) -> DecisionRule:
    spec = target.test.sequential
    assert spec
    remedy = "give this target `test: {sequential: false}`"
    if not isinstance(rule, OneTest) or rule.hypothesis.df > 1:
        raise refusal(
            spec.place,
            "interim analyses are for one equation or one inequality, and not for several or for "
            f"an equivalence or an interval; {remedy}",
        )
    if why := needs_one_test(model, analysis):
        raise refusal(spec.place, f"{why}, so it cannot have looks; {remedy}")
    if not analysis.definition.sequential:
        raise refusal(
            spec.place,
            f"events do not measure this test's information, so it cannot have looks; {remedy}",
        )
    if model.design.poisson_enrolment:
        raise refusal(spec.place, "looks are fractions of a fixed size; remove `enrolment`")
    if spec.simon:
        return Simon.over(rule, target, analysis, model)
    return GroupSequential.over(rule, target, analysis, fixed)


def choose_rule(
    model: Model, hypothesis: Hypothesis, analysis: Analysis, target: Target, fixed: Fixed
) -> DecisionRule:
    """`fixed` gives the number of a term that must be the same in every row."""
    test = target.test
    if hypothesis.df > 1 and test.sides == 1:
        raise refusal(test.place("sides"), "several constraints have no one side; remove `sides`")
    if target.estimates and test.sides == 1:
        raise refusal(
            test.place("sides"), "an interval with a width has two sides; give it `sides: 2`"
        )
    sided = bool(hypothesis.boundaries[0].side)
    if test.sides == 2 and sided:
        raise refusal(
            test.place("sides"),
            f"an {hypothesis.null.form} is tested on one side, at alpha; remove `sides: 2`, "
            "and halve alpha if a two-sided interval is meant",
        )
    formula = analysis.formula if analysis.definition.own_effect else None
    rule = RULES[hypothesis.null.form](hypothesis, sided or test.sides == 1, formula)
    return _with_looks(rule, model, analysis, target, fixed) if test.sequential else rule
