"""Why a name has no root: the best power that its search met, and what stopped it there."""

import numpy as np

from ... import numerals
from ...numerics.arrays import Array
from ...numerics.roots import Function


class Extremes:
    """For each row, the highest and lowest that a function has been, and where it was highest."""

    def __init__(self, count: int) -> None:
        self.best, self.worst = np.full(count, -np.inf), np.full(count, np.inf)
        self.best_at = np.full(count, np.nan)

    def watching(self, f: Function) -> Function:
        def watched(x: Array, index: Array) -> Array:
            height = f(x, index)
            # On a plateau, the later point is the one further out.
            higher = height >= self.best[index] - 1e-12
            self.best[index[higher]], self.best_at[index[higher]] = height[higher], x[higher]
            self.worst[index] = np.fmin(self.worst[index], height)
            return height

        return watched


def shortfall(
    seen: Extremes, row: int, goal: float, ends: tuple[float, ...], at_edge: bool, other: float
) -> str:
    """The rest of the message. `seen` watched power less `goal`; `ends` is low, start, high."""
    (low, start, high), x = ends, seen.best_at[row]
    best, value = numerals.power(goal + seen.best[row]), numerals.rounded(x, 4)
    remedy = "raise the size, or lower the power"
    if np.isnan(x):
        found, remedy = "", "check that the model can be evaluated there"
    elif seen.worst[row] > 0:
        found = f": power is never below {numerals.power(goal + seen.worst[row])}"
        remedy = "lower the size, or raise the power"
    elif seen.best[row] >= 0:
        found, remedy = f": power jumps past it, to as much as {best}", "sweep the name instead"
    elif min(abs(x - low), abs(x - high)) <= 1e-6 * max(abs(x), abs(x - start)):
        found, remedy = f": the most is {best}, at the bound {value}", "widen `between`"
    elif abs(x) > 1e6 * (abs(start) + 1):
        found = f": however far it goes, the rest of the design holds power to {best}"
    elif at_edge:
        edge = "0" if abs(x) < 1e-9 * abs(start) else value
        found = f": the most is {best}, as it nears {edge}, where the model's range ends"
    else:
        found = f": the most is {best}, near {value}, beyond which power falls again"
    if not np.isnan(other):
        remedy = f"start it on the other side, where {numerals.rounded(other, 4)} does"
    return f"{found}; {remedy}"
