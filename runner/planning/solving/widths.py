"""The size at which a confidence interval has its target width."""

import numpy as np

from ... import limits
from ...decisions.interval import Widths
from ...numerics.arrays import Array, Scope, take
from ...numerics.roots import rising_root
from ...study.types import PROBABILITY, TARGET_HALF_WIDTH, TARGET_WIDTH
from .calculation import Calculation


def _widths(calculation: Calculation) -> Widths:
    assert isinstance(calculation.curve, Widths)
    return calculation.curve


def size_for_width(calculation: Calculation) -> Array:
    """Unrounded, and 0 if the smallest size is enough."""
    rows, curve, values = calculation.rows, _widths(calculation), calculation.rows.values
    goal = values[TARGET_WIDTH] if TARGET_WIDTH in values else 2 * values[TARGET_HALF_WIDTH]

    def gap(x: Array, index: Array) -> Array:
        width = curve.width(np.exp(x), take(values["alpha"], index), index)
        return np.asarray(np.log(take(goal, index) / width).clip(-700, 700))

    start = curve.rough_size_for(goal, values["alpha"])
    start = rows.masked(np.log(start / (1 + (start - 1) / calculation.scenario.population)))
    high = np.log(limits.SUBJECTS)
    size = np.exp(rising_root(gap, start, 0.5, np.minimum(np.log(calculation.fewest), high), high))
    rows.fail(
        ~np.isfinite(size),
        calculation.question.place,
        f"the interval is wider than this at the limit of {limits.SUBJECTS:g} subjects; "
        "check the width and its units",
    )
    return rows.masked(size)


def interval_fields(calculation: Calculation, n: Array, alpha: Array) -> Scope:
    curve, values = _widths(calculation), calculation.rows.values
    below, above = curve.distances(n, alpha)
    # A census leaves no doubt.
    below, above = (np.where(n < calculation.scenario.population, x, 0) for x in (below, above))
    given = (name for name in (TARGET_WIDTH, TARGET_HALF_WIDTH, PROBABILITY) if name in values)
    return {name[1:]: values[name] for name in given} | {
        "width": below + above,
        "half_width": (below + above) / 2,
        "lower_limit": curve.truth - below,
        "upper_limit": curve.truth + above,
    }
