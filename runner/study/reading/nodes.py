"""YAML, or a Python mapping, to nodes that know where they stand.

Scalars stay text. The schema decides what each one means, so `no`, `010` and `2:1` are never
turned into something else, as YAML 1.1 would do.
"""

import numbers
import os
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import yaml

from ... import limits
from ...errors import Place, Problems, StudyError, quoted, refusal
from . import yaml_faults


@dataclass(slots=True)
class Node:
    """`value` is a list or dict of nodes, or a scalar. A mapping's entry knows its key's place."""

    value: Any
    place: Place
    key_place: Place
    plain: bool = True

    def get(self, key: str) -> "Node | None":
        return self.value.get(key) if isinstance(self.value, dict) else None

    def read(self, key: str, default: Any = None) -> Any:
        found = self.get(key)
        return default if found is None else found.value

    def __getitem__(self, key: str) -> "Node":
        node: Node = self.value[key]
        return node


class _Size:
    def __init__(self) -> None:
        self.items = 0

    def count(self, items: int, depth: int, place: Place) -> None:
        self.items += items
        if self.items > limits.ITEMS:
            raise refusal(
                place,
                f"the study is over the limit of {limits.ITEMS:,} items, aliases expanded; "
                "use ranges for sweeps and a CSV file for points",
            )
        if depth > limits.NESTING:
            raise refusal(place, yaml_faults.TOO_DEEP)


def _height(node: Node) -> int:
    children = node.value.values() if isinstance(node.value, dict) else node.value
    return 0 if isinstance(children, str | None) else 1 + max(map(_height, children), default=0)


class _Composer:
    def __init__(self, text: str, file: str) -> None:
        loader = getattr(yaml, "CBaseLoader", yaml.BaseLoader)
        self.events: Iterator[Any] = yaml.parse(text, Loader=loader)
        self.file = file
        self.size = _Size()
        self.anchors: dict[str, tuple[Node, int]] = {}
        self.problems = Problems()

    def place(self, event: Any) -> Place:
        return Place(self.file, event.start_mark.line + 1, event.start_mark.column + 1)

    def document(self) -> Node:
        documents: list[Node] = []
        for event in self.events:
            if isinstance(event, yaml.DocumentStartEvent):
                node = self.node(next(self.events), 0)
                documents += [node] if node.value is not None else []
            if len(documents) > 1:
                raise refusal(self.place(event), "a second document starts here; keep one a file")
        self.problems.raise_any()
        if not documents:
            raise refusal(Place(self.file), "the file is empty; `studypower init` writes a start")
        return documents[0]

    def node(self, event: Any, depth: int) -> Node:
        place, before = self.place(event), self.size.items
        if isinstance(event, yaml.AliasEvent):
            if event.anchor not in self.anchors:
                raise refusal(place, "* starts a YAML alias that is not defined; quote the text")
            node, items = self.anchors[str(event.anchor)]
            self.size.count(items, depth, place)
            self.size.count(0, depth + _height(node), place)
            return Node(node.value, node.place, place, node.plain)
        if event.tag not in (None, *(f"tag:yaml.org,2002:{t}" for t in ("str", "int", "float"))):
            raise refusal(place, "! starts a YAML tag, which a study cannot use; quote the text")
        if isinstance(event, yaml.ScalarEvent):
            self.size.count(1 + len(event.value) // 20, depth, place)
            empty = not event.style and event.value in ("", "~")
            node = Node(None if empty else event.value, place, place, not event.style)
        else:
            self.size.count(1, depth, place)
            children = []
            while not isinstance(child := next(self.events), yaml.CollectionEndEvent):
                children.append(self.node(child, depth + 1))
            if isinstance(event, yaml.MappingStartEvent):
                node = Node(self.mapping(children, bool(event.flow_style)), place, place)
            else:
                node = Node(children, place, place)
                if event.flow_style:
                    with self.problems.collecting():
                        yaml_faults.check_list([(c.value, c.place) for c in children if c.plain])
        if event.anchor:
            self.anchors[event.anchor] = node, self.size.items - before
        return node

    def mapping(self, children: list[Node], flow: bool) -> dict[str, Node]:
        entries: dict[str, Node] = {}
        merged: dict[str, Node] = {}
        previous = None
        for key, node in zip(children[::2], children[1::2], strict=True):
            if not isinstance(key.value, str):
                raise refusal(key.place, "a key must be a word; quote text that starts with { or [")
            name = key.value.strip()
            if flow and node.value is None and isinstance(previous, str):
                self.problems.add(key.place, yaml_faults.stray_key(previous, name))
                break
            if name == "<<":
                for source in node.value if isinstance(node.value, list) else [node]:
                    if not isinstance(source.value, dict):
                        raise refusal(key.place, "<< merges mappings; give it an alias of one")
                    merged = source.value | merged
            elif name in entries:
                first = entries[name].key_place.line
                self.problems.add(
                    key.place, f"{quoted(name)} is already given on line {first}; keep one"
                )
            else:
                entries[name] = Node(node.value, node.place, key.place, node.plain)
            previous = node.value
        return merged | entries


def from_yaml(text: str, file: str) -> Node:
    try:
        return _Composer(text, file).document()
    except (yaml.YAMLError, UnicodeError) as error:
        raise StudyError(yaml_faults.explain(error, text, file)) from None


def from_mapping(study: Mapping[str, Any], file: str) -> Node:
    place, size = Place(file), _Size()

    def convert(item: Any, depth: int) -> Node:
        size.count(1, depth, place)
        value: Any
        if type(item) is float:
            value = repr(item)
        elif isinstance(item, Mapping):
            value = {str(key): convert(child, depth + 1) for key, child in item.items()}
        elif isinstance(item, list | tuple | range) or np.ndim(item) > 0:
            value = [convert(child, depth + 1) for child in item]
        elif isinstance(item, bool | np.bool_):
            value = str(item).lower()
        elif isinstance(item, numbers.Real):
            huge = isinstance(item, int) and abs(item) > 1e308
            value = "1e999" if huge else repr(float(item)).removesuffix(".0")
        elif isinstance(item, str | os.PathLike):
            value = str(item).encode(errors="replace").decode()
        elif item is None:
            value = None
        else:
            raise refusal(
                place, f"a study cannot hold a {type(item).__name__}; use text, numbers and lists"
            )
        return Node(value, place, place, plain=False)

    return convert(study, 0)


def words(node: Node | None, key: str) -> str:
    """The text under `key`, on one line; nothing if there is none."""
    return " ".join(node.read(key, "").split()) if node else ""
