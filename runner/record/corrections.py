"""Wrong results that a release corrected, and how to know each in a lock from before it."""

import re
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple


class Correction(NamedTuple):
    release: tuple[int, ...]
    # (a field or a warning, old, new) -> whether the correction explains this change.
    explains: Callable[[str, Any, Any], bool]


def _fractional(name: str, old: Any, new: Any) -> bool:
    people = name in ("n", "n_lower", "n_upper", "n_stable") or name.startswith("sizes.")
    return people and isinstance(old, float) and isinstance(new, int)


def _fewer_failures(name: str, old: Any, new: Any) -> bool:
    return name == "failed_fits" and new is not None and new < old


def _rows_skipped(name: str, old: Any, new: Any) -> bool:
    return name == "rows_skipped"


# amendment.txt.j2 has the words for each.
CORRECTIONS = {
    "whole_people": Correction((1, 1, 0), _fractional),
    "empty_cells": Correction((1, 1, 0), _fewer_failures),
    "summary_rows": Correction((1, 1, 0), _rows_skipped),
}


def corrections(release: str, changes: Sequence[tuple[str, Any, Any]]) -> list[str]:
    locked = tuple(map(int, re.findall(r"\d{1,9}", release)))
    return [
        name
        for name, one in CORRECTIONS.items()
        if locked < one.release and any(one.explains(*change) for change in changes)
    ]
