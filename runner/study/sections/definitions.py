"""Read `values` and `alternative`."""

from dataclasses import replace
from typing import Literal

from ... import limits
from ...errors import quoted, refusal
from ...expressions.tree import Expr, Relation, element, list_of, number, subtract
from ..namespace import Namespace
from ..reading.folder import Folder
from ..reading.nodes import Node, words
from ..types import Definition
from .pilot import PILOT_KEYS, pilot_value

_SECTIONS: dict[str, Literal["value", "parameter"]] = {
    "values": "value",
    "alternative": "parameter",
}
_FORMS = {"value": (), "such_that": ("between",), "pilot": PILOT_KEYS}


def declare_definitions(root: Node, names: Namespace) -> None:
    for section in _SECTIONS:
        for name, entry in root.read(section, {}).items():
            names.declare(name, entry.key_place)
            value = entry.read("value", entry.value)
            elements: tuple[str, ...] = (name,)
            if isinstance(value, list):
                elements = names.lists[name] = tuple(
                    element(name, i + 1) for i in range(len(value))
                )
            names.values.update(elements)
            names.parameters.update(elements if section == "alternative" else ())
            for found, most, what in (
                (names.values, limits.NAMES, "named numbers"),
                (names.parameters, limits.PARAMETERS, "parameters"),
            ):
                if len(found) > most:
                    raise refusal(
                        entry.key_place,
                        f"the study is over the limit of {most:,} {what}; use fewer",
                    )


def _form(name: str, entry: Node) -> str:
    if not isinstance(entry.value, dict):
        return "value"
    forms = [form for form in _FORMS if form in entry.value]
    if len(forms) != 1:
        raise refusal(
            entry.key_place,
            f"{quoted(name)} needs exactly one of value, such_that and pilot; give one",
        )
    for form, keys in _FORMS.items():
        for key in keys:
            if form != forms[0] and key in entry.value:
                raise refusal(entry[key].key_place, f"'{key}' only goes with '{form}'; remove it")
    return forms[0]


def _equation(name: str, node: Node, names: Namespace) -> tuple[Expr, Relation]:
    relation: Relation = node.value
    if relation.signs != ("=",):
        raise refusal(node.place, "such_that takes one equation; write it as left = right")
    expr = names.check(subtract(*relation.sides), node.place)
    if name not in expr.names:
        raise refusal(node.place, f"the equation does not hold {quoted(name)}; write it in")
    return names.hoist(expr, node.place, keep=[name]), relation


def read_definitions(root: Node, names: Namespace, folder: Folder) -> dict[str, Definition]:
    found: list[Definition] = []
    for section, role in _SECTIONS.items():
        for name, entry in root.read(section, {}).items():
            said = (role, entry.read("label", ""), entry.read("source", ""), words(entry, "unit"))
            with names.problems.collecting():
                form = _form(name, entry)
                node = entry.get(form) or entry
                if form == "pilot":
                    value, pilot = pilot_value(entry, folder)
                    found.append(Definition(name, number(value), node.place, *said, pilot=pilot))
                elif form == "such_that":
                    expr, equation = _equation(name, node, names)
                    between = tuple(names.term(end).expr for end in entry.read("between", []))
                    found.append(Definition(name, expr, node.place, *said, equation, between))
                else:
                    items = node.value if name in names.lists else [node]
                    for own, item in zip(names.lists.get(name, [name]), items, strict=True):
                        found.append(Definition(own, names.term(item).expr, item.place, *said))
    whole = {
        name
        for section in _SECTIONS
        for name, entry in root.read(section, {}).items()
        if entry.read("whole")
    }
    return {one.name: replace(one, whole=list_of(one.name) in whole) for one in found}
