"""Differences between two locks, worded as a protocol amendment."""

import json
import re
from collections.abc import Callable
from typing import Any

from .. import numerals
from ..record.compare import Change, Differences, RowChange
from .describe import Facts
from .engine import Templates
from .labels import LABELS

_MOST = 12
# What a reader of an amendment looks for first.
_LEADING = (
    "status",
    "n",
    "n_enrolled",
    "clusters",
    "events",
    "duration",
    "power",
    "width",
    "alpha",
    "verified_power",
    "verified_coverage",
    "objective",
)
_BOUNDS = {
    "z_efficacy": "efficacy bound",
    "z_futility": "futility bound",
    "count_efficacy": "count for success",
    "count_futility": "count for futility",
}


def _text(item: Any) -> str:
    if isinstance(item, int | float) and not isinstance(item, bool):
        return numerals.number(item, 10)
    text = item if isinstance(item, str) else json.dumps(item, ensure_ascii=False)
    return text if len(text) <= 200 else text[:200] + "…"


def _worded(change: Change, short: Callable[[float], str] = numerals.number) -> Facts:
    """Short numbers, unless they would hide the change."""
    pair = (change.old, change.new)
    numeric = all(isinstance(item, int | float) and not isinstance(item, bool) for item in pair)
    texts = [None if item is None else _text(item) for item in pair]
    if numeric and short(change.old) != short(change.new):
        texts = [short(change.old), short(change.new)]
    verb = ("rose" if change.new > change.old else "fell") if numeric else "changed"
    return {"name": change.name, "old": texts[0], "new": texts[1], "verb": verb}


def _label(name: str) -> str:
    if (look := re.fullmatch(r"looks\.(\d\d?)\.(\w+)", name)) and look[2] in _BOUNDS:
        return f"the {_BOUNDS[look[2]]} of look {int(look[1]) + 1}"
    if name.startswith(("powers.", "levels.")):
        return f"the {name[:5]} of {name[7:]}"
    return LABELS.get(name, "").lower()


def _row(row: RowChange, explained: set[str]) -> Facts:
    def leading(change: Change) -> bool:
        if change.name.startswith("values."):
            return change.name.removeprefix("values.") not in explained
        bound = change.name.startswith("looks.") and change.name.endswith(tuple(_BOUNDS))
        return bound or change.name in _LEADING or change.name.startswith(("sizes.", "levels."))

    def power(p: float) -> str:
        return numerals.power(p, [row.target_power or 1])

    changes = list(filter(leading, row.changes)) or row.changes
    order = {name: position for position, name in enumerate(_LEADING)}
    changes.sort(key=lambda change: order.get(change.name, 99 if "looks." in change.name else 1.5))
    worded = [
        _worded(change, power if change.name in ("power", "verified_power") else numerals.number)
        | {"label": _label(change.name)}
        for change in changes[:_MOST]
    ]
    return {"target": row.target, "row": row.row, "changes": worded}


def notes(differences: Differences) -> list[str]:
    """What differs only in how the study was checked."""
    context = {
        "rows": [_row(row, set()) for row in differences.noted_rows[:_MOST]],
        "warnings": list(map(_worded, differences.noted_warnings)),
    }
    if not any(context.values()):
        return []
    return ["  " + line for line in Templates().paragraphs("notes.txt.j2", context)]


def amendment(differences: Differences) -> list[str]:
    stated = {change.name.partition(".")[2] for change in differences.assumptions}
    explained = {change.name for change in differences.values}
    shown: dict[str, list[RowChange]] = {}
    for row in differences.rows:
        shown.setdefault(row.target, []).append(row)
    context = {
        "assumptions": list(map(_worded, differences.assumptions)),
        "derived": [_worded(change) for change in differences.values if change.name not in stated],
        "targets": list(map(_worded, differences.targets)),
        "warnings": list(map(_worded, differences.warnings)),
        "best_rows": list(map(_worded, differences.best_rows)),
        "corrections": differences.corrections,
        "results": [
            {"id": name, "rows": [_row(row, explained) for row in rows[:3]], "more": len(rows[3:])}
            for name, rows in shown.items()
        ],
    }
    found = Templates().paragraphs("amendment.txt.j2", context)
    return [line if line.endswith(":") else "  " + line for line in found]
