"""What a target sets, as definitions and as the axes of a grid of rows."""

import math
from collections.abc import Iterable
from dataclasses import dataclass, replace

import numpy as np

from ... import limits
from ...errors import Place, StudyError, refusal
from ...expressions.evaluate import constant_value
from ...expressions.tree import ZERO, call, symbol
from ...numerics.arrays import Array, Scope
from ...study.study import Study
from ...study.target import Given, Range, Target
from ...study.types import Definition, Fixed


def is_swept(given: Given) -> bool:
    return isinstance(given.options, Range) or len(given.options) > 1


def _is_chosen(given: Given) -> bool:
    """Whether the options hold names, so that each row must evaluate its own."""
    return not isinstance(given.options, Range) and not all(
        expr.constant for option in given.options for expr in option
    )


def definitions_of(study: Study, target: Target) -> dict[str, Definition]:
    """The study's definitions with the target's in their place. Rows bring the swept numbers."""
    found = dict(study.definitions)
    for given in target.given:
        for position, name in enumerate(given.elements):
            expr = ZERO
            if not isinstance(given.options, Range) and (_is_chosen(given) or not is_swept(given)):
                options = [option[position] for option in given.options]
                expr = call("choose", symbol("#" + given.name), *options)
                expr = expr if is_swept(given) else options[0]
            old = found.get(name, Definition(name, expr, given.place, "internal"))
            found[name] = replace(
                old, expr=expr, place=given.place, equation=None, between=(), pilot=None, source=""
            )
    return found


def too_many_rows(place: Place) -> StudyError:
    return refusal(
        place, f"the study is over the limit of {limits.ROWS:,} result rows; use coarser sweeps"
    )


def _count(span: Range, start: float, stop: float, fixed: Fixed) -> tuple[int, float]:
    """How many numbers a range has, and its step."""
    if span.count:
        count = fixed(span.count)
        if count != round(count) or count < 1 + (start != stop):
            raise refusal(
                span.count.place, "count must be whole, and 2 or more to hold both ends; correct it"
            )
        return int(count), (stop - start) / max(count - 1, 1)
    assert span.by
    by = fixed(span.by)
    if by == 0 or (by < 0 and stop > start):
        raise refusal(span.by.place, "this step never reaches the end of the range; correct it")
    steps = min(abs((stop - start) / by), 1e18)
    return math.ceil(steps - 1e-9 * max(steps, 1)) + 1, math.copysign(by, stop - start)


def _range(span: Range, place: Place, fixed: Fixed) -> Array:
    start, stop = fixed(span.start), fixed(span.stop)
    if span.log and not (min(start, stop) > 0 or max(start, stop) < 0):
        raise refusal(place, "a log range cannot reach or cross 0; move its ends")
    count, step = _count(span, start, stop, fixed)
    if count > limits.ROWS:
        raise too_many_rows(place)
    numbers = np.geomspace(start, stop, count) if span.log else start + step * np.arange(count)
    # Drop the dust, so that 0.1 + 0.2 is 0.3 and a range through 0 meets it.
    size = np.abs(numbers) if span.log else max(abs(start), abs(stop))
    scale = 10.0 ** (13 - np.floor(np.log10(size)))
    tidy = np.round(numbers * scale) / scale + 0.0
    numbers = np.where((scale >= 1) & (scale <= 1e22), tidy, numbers)
    numbers[0], numbers[-1] = start, stop
    return numbers


@dataclass(frozen=True)
class Axis:
    name: str
    # What each position along the axis sets.
    inputs: Scope

    def __len__(self) -> int:
        return len(next(iter(self.inputs.values())))


def _axis(given: Given, fixed: Fixed) -> Axis:
    if isinstance(given.options, Range):
        return Axis(given.name, {given.name: _range(given.options, given.place, fixed)})
    if not _is_chosen(given):
        table = np.array([[constant_value(expr) for expr in option] for option in given.options])
        return Axis(given.name, dict(zip(given.elements, table.T, strict=True)))
    if len(given.options) > limits.NAMES:
        raise refusal(
            given.place,
            f"a list of expressions is over the limit of {limits.NAMES:,} items; use a range",
        )
    return Axis(given.name, {"#" + given.name: np.arange(len(given.options), dtype=float)})


class Sweep:
    """Axes crossed in the file's order, the last varying fastest."""

    def __init__(self, given: Iterable[Given], fixed: Fixed) -> None:
        self.axes: list[Axis] = []
        self.count = 1
        for item in filter(is_swept, given):
            self.axes.append(_axis(item, fixed))
            self.count *= len(self.axes[-1])
            if self.count > limits.ROWS:
                raise too_many_rows(item.place)

    def positions(self, rows: Array) -> list[Array]:
        found = []
        for axis in reversed(self.axes):
            rows, position = np.divmod(rows, len(axis))
            found.append(position)
        return found[::-1]

    def inputs(self, rows: Array) -> Scope:
        return {
            name: numbers[position]
            for axis, position in zip(self.axes, self.positions(rows), strict=True)
            for name, numbers in axis.inputs.items()
        }
