"""Validate against the JSON Schema, and word each fault for a statistician."""

from typing import Any

from jsonschema import Draft202012Validator, ValidationError

from ...errors import Problems, listed, quoted, suggestion
from ...version import STUDY_VERSION
from .nodes import Node
from .schema import plain, schema

_BOUNDS = {
    "minimum": "at least",
    "exclusiveMinimum": "above",
    "maximum": "at most",
    "exclusiveMaximum": "below",
}
_KINDS = {
    "number": "a number",
    "boolean": "true or false",
    "array": "a list in [...]",
    "object": "a mapping of `key: value` pairs",
}


def _abridged(node: Node) -> Node:
    """The same node, but of a long list of numbers only the extremes, since checking is slow."""
    value = node.value
    if isinstance(value, dict):
        # These have a limit on their length, which must still be seen.
        kept = (
            ("values", "outcomes", "cutpoints") if {"distribution", "family"} & value.keys() else ()
        )
        value = {key: child if key in kept else _abridged(child) for key, child in value.items()}
    elif isinstance(value, list):
        if len(value) > 100 and all(getattr(n.value, "op", "") == "number" for n in value):
            value = sorted(value, key=lambda child: child.value.value)
            value = value[:3] + value[-3:]
        value = [_abridged(child) for child in value]
    else:
        return node
    return Node(value, node.place, node.key_place)


def _wrong_type(key: str, found: Any, rule: Any) -> str:
    kinds = [rule["type"]] if isinstance(rule["type"], str) else rule["type"]
    if rule.get("format") in ("text", "name"):
        kinds = [kind for kind in kinds if kind not in ("number", "boolean")]
    text = {"relation": "an equation", "name": "a name"}.get(rule.get("format"), "text")
    if "then" in rule:
        text = ", ".join(rule["then"]["enum"])
    wanted = [_KINDS.get(kind, text) for kind in kinds if kind != "string" or "number" not in kinds]
    if isinstance(found, dict | list) and "string" in kinds:
        remedy = "write a single value, in quotes if it holds brackets or a colon"
    elif "array" in kinds:
        remedy = "put its items in [...], or start each line with a dash"
    else:
        remedy = "check the indentation, and that each colon has a space after it"
    return f"{key} must be {listed(wanted, 'or')}; {remedy}"


def _message(error: ValidationError, key: str) -> str:
    kind = str(error.validator)
    found: Any = error.instance
    wanted: Any = error.validator_value
    rule: Any = error.schema
    if kind == "required":
        missing = [name for name in wanted if name not in found]
        return f"{key} lacks {listed(map(quoted, missing))}; add {'them' if missing[1:] else 'it'}"
    if kind == "enum" and key == "'version'":
        return (
            f"this release reads format versions 1 to {STUDY_VERSION}, not {quoted(found)}; "
            f"write `version: {STUDY_VERSION}`, or upgrade studypower"
        )
    if kind == "enum":
        remedy = suggestion(str(found), map(str, wanted))
        if found == "power":
            remedy = "write the power link as {power: 0.5}"
        return f"{key} cannot be {quoted(found)}; {remedy}"
    if kind in _BOUNDS:
        span = listed(f"{words} {rule[bound]}" for bound, words in _BOUNDS.items() if bound in rule)
        percent = "aximum" in kind and 1 < found < 100
        remedy = f"write {found / 100:g} or {found:g}%" if percent else "correct it"
        return f"{key} must be {span}, not {found:g}; {remedy}"
    if kind == "type":
        return _wrong_type(key, found, rule)
    if rule.get("minItems", 0) == rule.get("maxItems"):
        return f"{key} must list exactly {wanted} items, not {len(found)}; check its commas"
    if kind == "maxItems":
        return f"{key} is over the limit of {wanted:,} items; shorten it"
    return f"{key} needs at least {wanted} item{'s' if wanted > 1 else ''}; add to it"


def check(root: Node, broken: set[int], problems: Problems) -> bool:
    """Whether the study has the schema's shape. Faults in `broken` nodes are not told twice."""
    root = _abridged(root)
    sound = not broken
    for error in Draft202012Validator(schema()).iter_errors(plain(root)):
        node, key = root, "the study"
        for step in error.absolute_path:
            node = node.value[step]
            key = quoted(step) if isinstance(step, str) else f"an item of {key}"
        sound = False
        if id(node) not in broken:
            whole = error.validator == "required"
            problems.add(node.key_place if whole else node.place, _message(error, key))
    return sound
