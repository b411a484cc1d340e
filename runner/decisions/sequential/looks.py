"""What a result row says about each look."""

import numpy as np
from scipy import special

from ...analyses.definition import Estimate
from ...expressions.evaluate import evaluate
from ...model.families.roles import Hazards
from ...model.scenario import Scenario
from ...model.timing import entered_by
from ...numerics.arrays import Array, Scope, round_up, stack_last, without_dust
from ...study.types import EVENTS
from ..rule import critical_value
from .curve import SequentialCurve

_FIELDS = (
    *("fraction", "n", "events", "time", "z_efficacy", "z_futility", "p_efficacy"),
    *("effect_efficacy", "count_futility", "count_efficacy", "alpha_spent", "power"),
    *("stop", "stop_null"),
)


def stopping_chances(chances: Array) -> Array:
    """At each look. Whatever is left stops at the last."""
    early = chances[:, :, :-1].sum(axis=1)
    return np.hstack([early, np.maximum(1 - early.sum(axis=1, keepdims=True), 0)])


def look_fields(columns: Scope) -> Scope:
    """From arrays of (rows, looks), with the expected sizes that follow."""
    found: Scope = {}
    for size, field in (("n", "n"), ("events", "events"), ("time", "duration")):
        if size in columns:
            found[f"{field}_expected"] = (columns[size] * columns["stop"]).sum(axis=1)
        if size in columns and size != "time":
            found[f"{field}_expected_null"] = (columns[size] * columns["stop_null"]).sum(axis=1)
    for k in range(columns["fraction"].shape[1]):
        for name in _FIELDS:
            found[f"looks.{k}.{name}"] = (
                columns[name][:, k] if name in columns else np.full(1, np.nan)
            )
    return found


def _sizes(curve: SequentialCurve, scenario: Scenario, n: Array) -> Scope:
    t, values, model = curve.plan.fractions, scenario.rows.values, scenario.model
    if not isinstance(model.family, Hazards):
        size = scenario.unit.size(values)[:, None]
        return {"n": round_up(np.minimum(round_up(t * n[:, None] / size) * size, n[:, None]))}
    assert scenario.events is not None
    found = {"events": round_up(t * values.get(EVENTS, n * scenario.events)[:, None])}
    if curve.times is not None:
        shares = [entered_by(model, values, scenario.shares, time) for time in curve.times.T]
        found["n"] = round_up(without_dust(n[:, None] * stack_last(shares)))
        found["time"] = curve.times
    return found


def _margin(scenario: Scenario) -> Array:
    """The constraint's right side on the tested scale, if that is a known number; otherwise 0."""
    model, right = scenario.model, scenario.hypothesis.null.pairs[0][1]
    if not right.names.isdisjoint(model.study.parameters):
        return np.zeros(1)
    return np.atleast_1d(evaluate(model.scale.applied_to(right), scenario.rows.values))


def _crossing(curve: SequentialCurve, scenario: Scenario, side: Array, z: Array, n: Array) -> Array:
    """The estimate at which each look's statistic is about z, with n subjects' worth of data."""
    columns = []
    for k in range(z.shape[1]):
        one = curve.at_looks[k] if curve.at_looks else curve.distributions[0]
        if (estimate := one.estimate) is None:
            # The formula's own mean says what the statistic takes as the standard error.
            effect = scenario.effects[0][:, 0]
            sd = np.abs(effect * one.sd_ratio / one.effect_size)
            plain = scenario.spread.r[0, 0] * np.sqrt(one.design_effect)
            estimate = Estimate(effect, _margin(scenario), np.where(effect == 0, plain, sd), side)
        error_df = curve.fixed.usable_df(n[:, k])
        critical = z[:, k] if error_df is None else critical_value(special.ndtr(-z[:, k]), error_df)
        columns.append(estimate.crossing(critical, n[:, k]))
    return stack_last(columns)


def sequential_fields(
    curve: SequentialCurve, scenario: Scenario, side: Array, n: Array, alpha: Array, chances: Array
) -> Scope:
    """`chances` are those of `SequentialCurve.chances`."""
    (drifts, design), t = curve.designs_at(alpha), curve.plan.fractions
    bounds, columns = drifts.boundaries, _sizes(curve, scenario, n)
    z, every = bounds.efficacy[design], np.arange(len(bounds.efficacy))
    worth = n[:, None] * (np.ones(t.shape) if curve.at_looks else t)
    columns |= {
        "fraction": t,
        "z_efficacy": z,
        "z_futility": bounds.futility[design],
        "p_efficacy": np.where(z < np.inf, curve.plan.sides * special.ndtr(-z), np.nan),
        "effect_efficacy": _crossing(curve, scenario, side, z, worth),
        "alpha_spent": bounds.alpha_spent[design],
        "power": np.minimum(np.cumsum(chances[:, 0], axis=1), 1),
        "stop": stopping_chances(chances),
        "stop_null": stopping_chances(bounds.at_drift(every, np.zeros(len(every))))[design],
    }
    power = scenario.rows.values.get("power", columns["power"][:, -1])
    fixed = special.ndtri(power) - special.ndtri(alpha / curve.plan.sides)
    inflation = np.where(fixed > 0.01, (drifts.needed(design, power) / fixed) ** 2, np.nan)
    return {"inflation": inflation} | look_fields(columns)
