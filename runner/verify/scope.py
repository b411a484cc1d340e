"""Which studies can be simulated, and which enumerated."""

from ..analyses.definition import Analysis
from ..decisions.rule import DecisionRule
from ..decisions.several.rule import Several
from ..model.design.prior import Prior
from ..model.families.roles import Drawable, Enumerable
from ..model.scenario import Scenario

_UNSAID = "a stated design effect does not say how the subjects are sampled"
_POPULATION = "a finite population is checked only for one proportion, by enumeration"


def _inflated(scenario: Scenario) -> bool:
    return bool((scenario.stated_design_effect != 1).any())


def cannot_simulate(scenario: Scenario, analysis: Analysis, rule: DecisionRule) -> str | None:
    for model in (
        [part.unit.model for part in rule.parts] if isinstance(rule, Several) else [scenario.model]
    ):
        if not isinstance(model.family, Drawable):
            return f"the {model.study.model.family} family has no data to draw"
        if why := model.family.cannot_draw(model.cell_settings(scenario.rows.values)):
            return why
    if analysis.definition.limits and scenario.unit.not_enumerable:
        return f"this interval is not simulated when {scenario.unit.not_enumerable}"
    if _inflated(scenario):
        return _UNSAID
    return _POPULATION if "population" in scenario.model.design.settings else None


def cannot_enumerate(
    scenario: Scenario, analysis: Analysis, prior: Prior | None, rule: DecisionRule
) -> str | None:
    model, values, test = scenario.model, scenario.rows.values, analysis.definition
    family, sampled = model.family, "population" in model.design.settings
    binary = family.finite and family.width <= 2
    for reason, holds in (
        ("covariates are random", model.population.covariates),
        (scenario.unit.not_enumerable, scenario.unit.not_enumerable),
        ("the number enrolled is random", model.design.poisson_enrolment),
        ("the truth has a prior", prior),
        ("there are several hypotheses", isinstance(rule, Several)),
        (_UNSAID, _inflated(scenario)),
        (
            _POPULATION,
            sampled and not (binary and model.design.cells == len(model.parameters) == 1),
        ),
        ("the population is finite", sampled and (test.contrast or test.solitary)),
    ):
        if holds:
            return reason
    listed = isinstance(family, Enumerable) and family.draws_totals(model.cell_settings(values))
    if not listed or (test.each_outcome and not family.finite):
        return "the outcomes of this model cannot be listed"
    if rule.has_looks and not binary:
        return "a trial with looks has an outcome that is not binary"
    return None
