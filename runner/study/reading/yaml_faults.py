"""The ways in which YAML misreads what people mean, and what to tell them."""

import re
from itertools import pairwise
from typing import Any

from ... import limits
from ...errors import Place, Problem, quoted, refusal

TOO_DEEP = f"the study nests deeper than the limit of {limits.NESTING}; flatten it"
_COMMA_REMEDY = "write decimals with a point (0.2) and thousands without a separator (1000)"


def _split_call(text: str) -> str | None:
    if text.count("(") <= text.count(")"):
        return None
    return (
        f"{quoted(text)} has an open parenthesis, and inside [...] or {{...}} YAML splits at each "
        'comma; put the whole expression in quotes, as in "max(a, b)"'
    )


def stray_key(previous: str, key: str) -> str:
    """Why a {...} mapping has a key without a value."""
    if split := _split_call(previous):
        return split
    if previous[-1:].isdigit() and key[:1].isdigit():
        return f"YAML splits {quoted(previous + ',' + key)} at the comma; {_COMMA_REMEDY}"
    return (
        f"{quoted(key)} has no value; write `key: value` with a space after the colon, "
        "or put text that holds a comma in quotes"
    )


def check_list(items: list[tuple[Any, Place]]) -> None:
    """Refuse a [...] list whose commas may belong to its numbers or expressions."""
    texts = [(text, place) for text, place in items if isinstance(text, str)]
    for text, place in texts[:-1]:
        if split := _split_call(text):
            raise refusal(place, split)
    pairs = [
        (left, right, at, (to.line, to.column) == (at.line, at.column + len(left) + 1))
        for (left, at), (right, to) in pairwise(texts)
        if at.line == to.line
    ]
    spaced = not all(tight for *_, tight in pairs)
    for position, (left, right, place, tight) in enumerate(pairs):
        if not (tight and re.search(r"(?<![\w.])\d+$", left) and re.match(r"\d", right)):
            continue
        thousands = re.fullmatch(r"-?[1-9]\d?", left) and re.fullmatch(r"\d{3}(\.\d*)?", right)
        # In [50,100,200] the numbers go on rising; in [1,500,2,500] they start again.
        rising = position + 1 < len(pairs) and len(pairs[position + 1][1]) >= 3
        if spaced or re.match(r"0\d", right) or (thousands and not rising and position == 0):
            raise refusal(
                place,
                f"the comma in {quoted(left + ',' + right)} could be part of one number or "
                f"separate two; {_COMMA_REMEDY}, and put a space after a comma between items",
            )


def explain(error: Exception, text: str, file: str) -> Problem:
    """A YAML parser's complaint in plain words."""
    mark = getattr(error, "problem_mark", None)
    lines = text.split("\n")
    number = min(mark.line, len(lines) - 1) if mark else 0
    place = Place(file, number + 1, mark.column + 1 if mark else 1)
    line = lines[number]
    complaint = f"{getattr(error, 'context', '')} {getattr(error, 'problem', '')}"
    if re.match(r" *(- +)?\t", line):
        return Problem(place, "this line is indented with a tab; YAML indents with spaces only")
    if line.startswith("```"):
        return Problem(place, "this line is a Markdown fence; remove it, and its partner")
    if "nesting" in complaint:
        return Problem(place, TOO_DEEP)
    opening = getattr(error, "context_mark", None)
    start = Place(file, opening.line + 1, opening.column + 1) if opening else place
    if "flow" in complaint and re.search(r"\w\[\d+\]", line):
        fault = 'inside [...] or {...} YAML trips on an element; quote it, as in "arm[1] = 0.2"'
    elif "flow" in complaint:
        place = start
        fault = (
            "YAML cannot find the end of this [...] or {...}; close it, separate its items with "
            "commas, and quote any item that holds a bracket or a colon"
        )
    elif "quoted scalar" in complaint:
        place = start
        fault = "this quoted text does not end, or has a stray \\; close it, or use single quotes"
    elif "mapping values" in complaint:
        fault = "YAML did not expect a colon here; check the indentation, or quote the text"
    elif "simple key" in complaint:
        place = start
        fault = "this line is not `key: value`; add the colon and a space after it"
    elif "block mapping" in complaint or "block collection" in complaint:
        fault = (
            "YAML cannot place this; indent it like its neighbours, and quote any text "
            "that starts with a bracket or a quotation mark"
        )
    else:
        fault = "YAML cannot read this; put text that starts with a symbol in quotes"
    return Problem(place, fault)
