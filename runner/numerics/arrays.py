"""Arrays whose first axis is the row. A first axis of length 1 is shared by all rows."""

from collections.abc import Iterable, Iterator, Mapping
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

Array: TypeAlias = NDArray[Any]
Index: TypeAlias = Array | slice
Scope: TypeAlias = dict[str, Array]

ALL = slice(None)
# Numbers that one block of work may hold.
BLOCK = 1 << 21


def take(array: Array, index: Index) -> Array:
    return array if array.ndim == 0 or len(array) == 1 else array[index]


def take_all(arrays: Mapping[str, Array], index: Index) -> Scope:
    return {name: take(array, index) for name, array in arrays.items()}


def fill(array: Array | float, *shape: int) -> Array:
    """A writable copy, broadcast to `shape`."""
    result = np.empty(shape)
    result[...] = array
    return result


def stack_last(arrays: list[Array]) -> Array:
    return np.stack(np.broadcast_arrays(*arrays), axis=-1)


def blocks(count: int, size: int) -> Iterator[Array]:
    size = max(1, size)
    for start in range(0, count, size):
        yield np.arange(start, min(start + size, count))


def evenly(count: int, most: int) -> Array:
    """Up to `most` positions among `count`, both ends included."""
    return np.linspace(0, count - 1, min(count, most)).round().astype(int)


def distinct_rows(arrays: Iterable[Array], count: int) -> tuple[Array, Array]:
    """The first row of each kind, and each row's kind."""
    varying = [array.reshape(count, -1) for array in arrays if array.ndim and len(array) > 1]
    if not varying:
        return np.zeros(1, dtype=int), np.zeros(count, dtype=int)
    table = np.ascontiguousarray(np.hstack(varying), dtype=float)
    # Sorting one column is far quicker than sorting rows, and settles a sweep of one name.
    if any(len(np.unique(column)) == count for column in table.T[:4]):
        return np.arange(count), np.arange(count)
    whole_rows = table.view(np.dtype((np.void, table[0].nbytes))).ravel()
    _, first, kind = np.unique(whole_rows, return_index=True, return_inverse=True)
    return first, kind


def round_up(x: Array) -> Array:
    """The ceiling, except that floating-point dust above a whole number is dropped."""
    return np.asarray(np.ceil(x - np.minimum(1e-9 * x, 1e-4)))


def without_dust(sizes: Array) -> Array:
    whole = np.round(sizes)
    return np.where(np.abs(sizes - whole) <= 1e-12 * whole, whole, sizes)


def largest_remainder(total: float, shares: Array) -> Array:
    """Whole numbers in the given shares; ties go to the first."""
    exact = np.round(total * shares, 9)
    counts = np.floor(exact)
    order = np.argsort(np.round(counts - exact, 9), kind="stable")
    counts[order[: round(total - counts.sum())]] += 1
    return np.asarray(counts)


def search_rows(table: Array, row: Array, x: Array, span: float) -> Array:
    """How many entries of each sorted `table[row]` are at most `x`. Entries span under `span`."""
    flat = (table + span * np.arange(len(table))[:, None]).ravel()
    return np.asarray(np.searchsorted(flat, x + span * row, "right") - table.shape[1] * row)


def cubic(x: Array | float, a: Array, b: Array, c: Array, d: Array) -> Array:
    """The polynomial at x that is a, b, c and d at -1, 0, 1 and 2."""
    bend, twist = (a - 2 * b + c) / 2, (d - a + 3 * (b - c)) / 6
    return np.asarray(b + x * (c - b + (x - 1) * (bend + (x + 1) * twist)))
