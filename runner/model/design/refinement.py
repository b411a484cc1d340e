"""Refine a quadrature, level by level, until each row's answer stops changing."""

from collections.abc import Callable, Sequence

import numpy as np

from ...numerics.arrays import BLOCK, Array, blocks, distinct_rows, take
from .integration import Quadrature

# (rows, level) -> gauges, their scales, and anything else wanted; each has rows on its first axis.
Step = Callable[[Array, int], Sequence[Array]]

UNSETTLED = (
    "does not settle as the integration is refined, so it may be infinite; "
    "use a covariate distribution with lighter tails, or a smoother expression"
)


def until_settled(
    quadrature: Quadrature,
    count: int,
    width: int,
    step: Step,
    rough: bool = False,
    inputs: Sequence[Array] | None = None,
) -> tuple[list[Array], Array]:
    """The results of `step` at each row's last level, and which rows never settled.

    `width` is how many numbers the step holds for one node of one row. `rough` stays on the
    first level. Rows that agree in all `inputs` are computed once.
    """
    if inputs is not None and count > 1:
        first, kind = distinct_rows(inputs, count)
        if len(first) < count:
            parts, unsettled = until_settled(
                quadrature, len(first), width, lambda i, k: step(first[i], k), rough
            )
            return [take(part, kind) for part in parts], unsettled[kind]
    levels = 1 if rough else quadrature.levels
    results: list[Array] = []
    active = np.arange(count)
    agreed = np.zeros(count, dtype=int)
    for level in range(levels):
        gap = np.full(len(active), np.inf)
        for block in blocks(len(active), BLOCK // (width * quadrature.size(level))):
            index = active[block]
            found = step(index, level)
            if levels == 1 and len(index) == count:
                return list(found), np.zeros(count, dtype=bool)
            results = results or [np.empty((count, *part.shape[1:])) for part in found]
            if level:
                change = np.abs(found[0] - results[0][index])
                gap[block] = np.where(change == 0, 0, change / found[1]).max(axis=1)
            for whole, part in zip(results, found, strict=True):
                whole[index] = part
        allowed = quadrature.lenient if level == levels - 1 else quadrature.tolerance
        agreed[active] = np.where(gap <= allowed, agreed[active] + 1, 0)
        hopeless = ~np.isfinite(results[0][active]).all(axis=1)
        active = active[(agreed[active] < quadrature.agreements) & ~hopeless]
        if not active.size:
            break
    unsettled = np.zeros(count, dtype=bool)
    unsettled[active] = levels > 1
    return results, unsettled
