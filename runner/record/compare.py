"""What moved between two locks."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from typing import Any

from .lock import Lock

RELATIVE = 1e-6
# Two independent estimates differ by under this many of either's standard errors.
_ERRORS = 4 * math.sqrt(2)
Row = Mapping[str, Any]


@dataclass(frozen=True)
class Change:
    """None stands for what is absent."""

    name: str
    old: Any
    new: Any


@dataclass(frozen=True)
class RowChange:
    target: str
    # Counted from 1; None if it is the target's only row.
    row: int | None
    changes: list[Change]
    target_power: float | None


@dataclass
class Differences:
    assumptions: list[Change]
    values: list[Change]
    # Each target's number of rows.
    targets: list[Change]
    rows: list[RowChange] = field(default_factory=list)

    def __bool__(self) -> bool:
        return bool(self.assumptions or self.values or self.targets or self.rows)


def _same(old: Any, new: Any, slack: float = 0) -> bool:
    if isinstance(old, list) and isinstance(new, list):
        return len(old) == len(new) and all(map(_same, old, new))
    if not (isinstance(old, int | float) and isinstance(new, int | float)):
        return bool(old == new)
    whole = isinstance(old, int) and isinstance(new, int)
    return abs(old - new) <= max(slack, 0 if whole else RELATIVE * max(abs(old), abs(new)))


def _changes(old: Row, new: Row, slack: Mapping[str, float] | None = None) -> list[Change]:
    return [
        Change(key, old.get(key), new.get(key))
        for key in {**new, **old}
        if not _same(old.get(key), new.get(key), slack.get(key, 0) if slack else 0)
    ]


def _monte_carlo_slack(old: Row, new: Row, solve: str) -> dict[str, float]:
    """How far each simulated number may move when the random numbers differ."""

    def error(name: str) -> float:
        return _ERRORS * float(max(old.get(name, 0), new.get(name, 0)))

    if "runs" not in old:
        return {}
    slack = {
        "verified_power": error("verified_se"),
        "verified_alpha": error("verified_alpha_se"),
        "failed_fits": math.sqrt(_ERRORS * error("failed_fits")),
        **{name: math.inf for name in old if name.endswith("_se") and "." not in name},
    }
    if "power_se" not in old or solve == "power":
        return slack | {"power": error("power_se")}
    # Whatever was solved for moves with the simulated power, and so does all that follows from it.
    power = old.get("power", 0.5)
    share = error("power_se") / max(power * (1 - power), 1e-9) * (1.5 if solve == "alpha" else 0.5)
    if "n_se" in old:
        share = (error("n_se") + 2) / max(old.get("n", 1), 1)
    moving = {k: share * abs(v) for k, v in old.items() if isinstance(v, int | float)}
    return moving | slack | {"power": error("power_se") + share / 2}


def _rounding_slack(old: Row) -> dict[str, float]:
    """Another processor's last digits can tip one simulated study over the critical value."""
    shares = ["verified_power", "verified_alpha", "verified_se", "verified_alpha_se"]
    shares += ["power", "power_se"] if "power_se" in old else []
    return dict.fromkeys(shares, 1.01 / old["runs"]) if old.get("runs", 0) >= 1000 else {}


def _rows(old: Row, new: Row, same_numpy: bool, same_release: bool) -> Iterator[RowChange]:
    for position, (before, after) in enumerate(zip(old["rows"], new["rows"], strict=False), 1):
        slack = _rounding_slack(before)
        if not same_numpy:
            slack = _monte_carlo_slack(before, after, old["solve"])
        changes = [
            change
            for change in _changes(before, after, slack)
            # A later release may word a message anew, or add a field.
            if change.name != "message" and (same_release or change.old is not None)
        ]
        if changes:
            row = position if len(new["rows"]) > 1 else None
            yield RowChange(new["id"], row, changes, after.get("target_power"))


def compare(old: Lock, new: Lock) -> Differences:
    before, after = ({target["id"]: target for target in lock["targets"]} for lock in (old, new))
    counts = ({name: len(t["rows"]) for name, t in targets.items()} for targets in (before, after))
    found = Differences(
        _changes(old["assumptions"], new["assumptions"]),
        _changes(old["values"], new["values"]),
        _changes(*counts),
    )
    same = [old["provenance"].get(k) == new["provenance"].get(k) for k in ("numpy", "studypower")]
    for name, target in after.items():
        if name in before and len(before[name]["rows"]) == len(target["rows"]):
            found.rows += _rows(before[name], target, *same)
    return found
