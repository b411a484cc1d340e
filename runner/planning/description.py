"""The result fields that describe a design, beside its size and its power."""

import numpy as np

from ..model.families.survival.base import Survival
from ..model.timing import duration_of
from ..numerics.arrays import Array, Scope
from ..study.types import DURATION, EVENTS
from .solving.calculation import Calculation


def effect_fields(nominal: Calculation) -> Scope:
    question, scenario, curve = nominal.question, nominal.scenario, nominal.curve
    per_unit, estimate = question.per_unit(nominal.rows), curve.distributions[0].estimate
    if curve.df > 1:
        return {}
    if not question.analysis.definition.own_effect:
        sd = scenario.spread.r[0, 0] * np.sqrt(scenario.design_effect / per_unit)
        return {"effect": question.rule.effect(scenario), "influence_sd": sd}
    if estimate is None:
        return {}
    return {"effect": estimate.truth, "influence_sd": estimate.sd / np.sqrt(per_unit)}


def survival_fields(calculation: Calculation, n: Array, alpha: Array) -> Scope:
    question, values, curve = calculation.question, calculation.rows.values, calculation.curve
    events, estimate, found = calculation.scenario.events, curve.distributions[0].estimate, {}
    if events is not None:
        found["events"] = values.get(EVENTS, n * events)
    if DURATION in values and EVENTS not in values:
        found["duration"] = values[DURATION]
    elif isinstance(question.model.family, Survival):
        found["duration"] = duration_of(question.model, values)
    if estimate and question.analysis.definition.hazard_ratio:
        found["critical_hazard_ratio"] = np.exp(estimate.crossing(curve.critical(n, alpha), n))
    return found
