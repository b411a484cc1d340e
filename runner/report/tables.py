"""Results as tables of text, for the terminal and the reports alike."""

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import partial

import numpy as np

from .. import numerals
from ..numerics.arrays import Array, evenly
from ..planning.compute import Answer
from ..planning.question import Question
from ..planning.sweeps.sensitivity import Sensitivity
from ..planning.sweeps.sweep import Axis
from ..study.types import DURATION, EVENTS, RESERVED, WIDTH

Format = Callable[[float], str]
_MOST_ROWS, _ABRIDGED_ROWS, _MOST_GROUPS = 24, 12, 6
_COUNTS = (
    "n",
    "units",
    "n_enrolled",
    "events",
    "clusters",
    "observations",
    "n_stable",
    "n_se",
    "n_verified",
    "events_verified",
    *("n_expected", "n_expected_null", "events_expected", "events_expected_null"),
    "failed_fits",
)
_POWERS = ("power", "verified_power", "power_at_alternative", "verified_coverage")
_WIDTHS = ("width", "half_width", "target_width", "target_half_width", "lower_limit", "upper_limit")
LABELS = {
    "n": "Total size",
    "units": "Units",
    "n_exact": "Total before rounding",
    "units_exact": "Units before rounding",
    "n_stable": "Stable from",
    "n_se": "Monte Carlo SE of the size",
    "n_enrolled": "To enrol",
    "clusters": "Clusters",
    "observations": "Observations",
    "events": "Events",
    "events_exact": "Events before rounding",
    "duration": "Duration",
    "critical_hazard_ratio": "Hazard ratio just significant",
    "critical_value": "Critical value",
    "inflation": "Size over that of one look",
    "n_expected": "Expected size",
    "n_expected_null": "Expected size under the null",
    "events_expected": "Expected events",
    "events_expected_null": "Expected events under the null",
    "duration_expected": "Expected duration",
    "alpha": "Alpha",
    "target_power": "Target power",
    "power": "Power",
    "target_width": "Target width",
    "target_half_width": "Target margin of error",
    "probability": "Probability of the width",
    "width": "Width",
    "half_width": "Half-width",
    "lower_limit": "Expected lower limit",
    "upper_limit": "Expected upper limit",
    "power_at_alternative": "Power at the assumed values",
    "power_se": "Monte Carlo SE of power",
    "n_verified": "Total for the real test",
    "events_verified": "Events for the real test",
    "verified_power": "True power",
    "verified_coverage": "True coverage",
    "verified_se": "Monte Carlo SE of true power",
    "verified_alpha": "True type I error",
    "failed_fits": "Failed fits",
    "objective": "Objective",
    "other_root": "Other answer",
    "effect": "Effect on the tested scale",
    "influence_sd": "Influence SD per unit",
    "noncentrality": "Noncentrality",
    "df": "Degrees of freedom",
    "error_df": "Error degrees of freedom",
}
_OF_INTERVALS = {"effect": "Assumed value", "verified_se": "Monte Carlo SE of true coverage"}
_SETTINGS = {
    "endpoint_correlation": "Correlation between endpoints",
    "model.sd": "Standard deviation",
    "model.cv": "Coefficient of variation",
    "model.follow_up": "Follow-up",
    "model.max_follow_up": "Longest follow-up",
    "model.loss": "Hazard of loss",
    "model.correlation.rho": "Correlation between visits",
    "model.random.correlation": "Correlation of the random effects",
    "design.design_effect": "Design effect",
    "design.cluster.cac": "Cluster autocorrelation",
    "design.cluster.size": "Cluster size",
    "design.cluster.icc": "Intracluster correlation",
    "design.cluster.size_cv": "CV of cluster size",
}


@dataclass
class TextTable:
    header: list[str]
    rows: list[list[str]]
    # How many columns, from the left, hold words.
    words: int = 0
    notes: list[str] = field(default_factory=list)
    # The number of rows before abridging, if any were left out.
    whole: int | None = None


def label(question: Question, name: str) -> str:
    definitions = question.model.study.definitions
    if name in definitions and definitions[name].role == "setting":
        endpoint, _, own = name.partition(".")
        if endpoint in question.model.study.endpoints and own.startswith("model."):
            return f"{_SETTINGS.get(own, own.rpartition('.')[2].capitalize())} of {endpoint}"
        section, _, key = name.rpartition(".")
        return _SETTINGS.get(
            name,
            f"SD of the random {key} effect" if section == "model.random" else key.capitalize(),
        )
    if name in definitions:
        return definitions[name].label or name
    name, unit = name.removeprefix("#"), question.model.study.model.time_unit
    if name.startswith("powers."):
        return "Power of " + name.removeprefix("powers.")
    if name.startswith("duration") and name in LABELS and unit:
        return f"{LABELS[name]} ({unit})"
    stem, _, end = name.rpartition("_")
    if end in ("lower", "upper"):
        return f"{label(question, stem)}, {end} bound"
    if name == "n" and "dropout" in question.model.design.settings:
        return "Total analysed"
    if question.target.estimates and name in _OF_INTERVALS:
        return _OF_INTERVALS[name]
    if name == "verified_alpha" and question.several:
        return "True familywise error"
    return "Assurance" if name == "power" and question.prior else LABELS.get(name, name)


def power_targets(answer: Answer) -> list[float]:
    """The powers that this target aims at or requires."""
    stated = np.unique(answer.table.fields["target_power"])
    required = [
        side.value
        for relation, _ in answer.question.target.require
        if any("power" in name for name in relation.names)
        for side in relation.sides
        if side.op == "number"
    ]
    return [*stated[np.isfinite(stated)][:100].tolist(), *required]


def in_points(question: Question) -> bool:
    """Whether an interval is of a proportion, or of a difference of two."""
    model, quantity = question.model, question.hypothesis.null.pairs[0][0]
    plain = all(part.op in ("name", "+", "neg") for part in quantity.walk())
    return plain and model.by_group and model.family.span == (0, 1)


def format_of(answer: Answer, name: str) -> Format:
    stem = name.removeprefix("#").removesuffix("_lower").removesuffix("_upper")
    if name in answer.table.values:
        return numerals.number
    if stem in _POWERS or stem.startswith("powers."):
        return partial(numerals.power, targets=power_targets(answer))
    if answer.question.target.estimates and stem in (*_WIDTHS, "effect"):
        return numerals.percent if in_points(answer.question) else numerals.number
    if stem in ("verified_alpha", "verified_se", "power_se"):
        return numerals.measured
    if stem in ("duration", "duration_expected", "critical_hazard_ratio"):
        return numerals.rounded
    if stem in ("n_exact", "units_exact", "events_exact"):
        return lambda x: f"{x:,.2f}" if np.isfinite(x) else numerals.NOTHING
    plain: dict[str, Format] = {
        "alpha": numerals.level,
        "target_power": numerals.percent,
        "probability": numerals.percent,
    }
    return numerals.count if stem in _COUNTS else plain.get(stem, numerals.number)


def column_of(name: str) -> str:
    """The result that holds what a target gave."""
    return "target_power" if name == "power" else name


def axis_label(question: Question, axis: Axis) -> str:
    own = label(question, column_of(axis.name))
    return f"Start of {own}" if axis.name == question.target.solve else own


def axis_text(answer: Answer, axis: Axis, row: int) -> str:
    question = answer.question
    if axis.name == question.target.solve:
        position = question.sweep.positions(np.array([row]))[question.sweep.axes.index(axis)][0]
        return numerals.number(axis.inputs.get(axis.name, np.arange(1.0, len(axis) + 1))[position])
    names = question.model.study.lists.get(axis.name, (column_of(axis.name),))
    return ", ".join(format_of(answer, name)(answer.table.column(name)[row]) for name in names)


def _cells(answer: Answer, name: str, rows: Array) -> list[tuple[str, list[str]]]:
    """A result's column and, if it has them, its bounds; nothing if it is empty."""
    table, found = answer.table, []
    target = answer.question.target
    named = name == target.solve and target.solves_name
    source, title = (
        table.values if named else table.fields,
        name if named else "#" + name.lstrip("#"),
    )
    name, show = title.lstrip("#"), format_of(answer, title)
    own, lower, upper = (
        np.broadcast_to(source.get(name + end, np.nan), table.count)[rows]
        for end in ("", "_lower", "_upper")
    )
    if np.isfinite(own).any():
        found.append((label(answer.question, title), list(map(show, own))))
    if name + "_lower" in source and found:
        if name == "power":
            upper = np.where(upper == 1, np.nan, upper)
        bounds = [_interval(show, low, high) for low, high in zip(lower, upper, strict=True)]
        found.append((f"{found[0][0]}: bounds", bounds))
    return found


def _interval(show: Format, low: float, high: float) -> str:
    if np.isfinite(low) and np.isfinite(high):
        return f"{show(low)} to {show(high)}"
    if np.isfinite(low):
        return f"at least {show(low)}"
    return f"at most {show(high)}" if np.isfinite(high) else numerals.NOTHING


def _group_sizes(answer: Answer, rows: Array) -> list[tuple[str, list[str]]]:
    table = answer.table
    found = [
        (f"Size of {name}", list(map(numerals.count, np.broadcast_to(sizes, table.count)[rows])))
        for name, sizes in table.sizes.items()
    ]
    if len(found) < 2 or not table.solved.any():
        return []
    if all(cells == found[0][1] for _, cells in found):
        return [("Per group", found[0][1])]
    return found if len(found) <= _MOST_GROUPS or len(rows) == 1 else []


def _columns(answer: Answer, rows: Array, whole: bool) -> list[tuple[str, list[str]]]:
    question, table = answer.question, answer.table
    solve, axes = question.target.solve, question.sweep.axes
    found = [
        (axis_label(question, axis), [axis_text(answer, axis, row) for row in rows])
        for axis in axes
    ]
    found += _cells(answer, solve, rows) if solve not in ("n", "units", "power") else []
    found += _cells(answer, "other_root", rows)
    found += _group_sizes(answer, rows)
    names = ["n", "n_enrolled", "clusters", "events", "n_stable", "power", "width"]
    names += ["verified_power", "verified_alpha", "n_verified", "events_verified"]
    names += ["verified_coverage", "objective"]
    if question.target.settles(EVENTS, DURATION):
        names.insert(4, "duration")
    if "events_expected" in table.fields:
        names.insert(names.index("power"), "events_expected")
    else:
        names.insert(
            names.index("power"), "n_expected_null" if question.rule.searches else "n_expected"
        )
    own = [name for name in table.fields if name.startswith("powers.") and question.several]
    names += own if len(own) <= _MOST_GROUPS else []
    if whole:
        names = [name for name in LABELS if "units" not in name or solve == "units"]
        names = [k for k in names if not k.endswith(("_se", "_fits")) or table.column(k)[0] > 0]
    elif solve == "units" and len(question.model.design.points) > 1:
        names.insert(0, "units")
    taken = {column_of(axis.name) for axis in axes} | (
        {solve, "#other_root"} - {"n", "units", "power"}
    )
    marked = (name if name in RESERVED or name == "target_power" else "#" + name for name in names)
    return found + [c for name in marked if name not in taken for c in _cells(answer, name, rows)]


def _reasons(answer: Answer) -> list[str]:
    reasons = dict.fromkeys(answer.table.messages[:10_000].tolist())
    return [f"No solution: {reason}." for reason in reasons if reason][:3]


def checked_rows(answer: Answer) -> Array:
    return np.flatnonzero(np.not_equal(answer.table.verified_by, np.array(None)))


def result_table(answer: Answer) -> TextTable:
    count = answer.table.count
    rows = evenly(count, _ABRIDGED_ROWS if count > _MOST_ROWS else count)
    checked, numbers, best = checked_rows(answer), [], answer.best_row if count > 1 else None
    rows = rows if best is None else np.union1d(rows, [best])
    if 0 < len(checked) < answer.table.solved.sum():
        # The text names the rows that were checked, so they are shown, with their numbers.
        rows = np.union1d(rows, checked[:_ABRIDGED_ROWS])
        numbers = [("Row", [f"{row + 1:,}" for row in rows])]
    columns = numbers + _columns(answer, rows, whole=False)
    if best is not None:
        columns.append(("Choice", ["best" if row == best else "" for row in rows]))
    cells = [list(row) for row in zip(*(cells for _, cells in columns), strict=True)]
    whole = count if count > _MOST_ROWS else None
    return TextTable([title for title, _ in columns], cells, 0, _reasons(answer), whole)


def detail_table(answer: Answer) -> TextTable:
    """Everything about a target's only row."""
    columns = _columns(answer, np.zeros(1, dtype=int), whole=True)
    rows = [[title, cells[0]] for title, cells in columns]
    return TextTable(["Quantity", "Value"], rows, 1, _reasons(answer))


def sensitivity_table(answer: Answer, sensitivity: Sensitivity) -> TextTable:
    question = sensitivity.question
    measure = WIDTH if question.target.estimates else "power"
    sizes = ["n", "n_enrolled"][: 1 + ("dropout" in question.model.design.settings)]
    headline = numerals.count(answer.table.column("n")[sensitivity.row])
    if question.target.settles(EVENTS) and not question.target.solves_size:
        sizes = [EVENTS] if question.by_events_alone else [EVENTS, DURATION]
        headline = f"{numerals.count(answer.table.column(EVENTS)[sensitivity.row])} events"
    header = ["Assumption", "Value", *(label(question, name) for name in sizes)]
    rows = [
        [
            label(question, name) if name else "As assumed",
            numerals.number(value) if name else "",
            *(format_of(answer, size)(sensitivity.needed.column(size)[i]) for size in sizes),
            format_of(answer, measure)(sensitivity.achieved.column(measure)[i]),
        ]
        for i, (name, value) in enumerate(zip(sensitivity.names, sensitivity.values, strict=True))
    ]
    reasons = [f"No size: {m}." for m in dict.fromkeys(sensitivity.needed.messages.tolist()) if m]
    return TextTable([*header, f"{label(question, measure)} with {headline}"], rows, 1, reasons[:3])
