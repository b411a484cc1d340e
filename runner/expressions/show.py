"""Expressions back to text, in one canonical layout."""

import re

from .tree import COMPARISONS, Expr, Relation, list_of

_BINDING = {"+": 1, "*": 2, "/": 2, "neg": 3, "^": 4}
_TYPESET = {"<=": "≤", ">=": "≥", "!=": "≠", "-": "−", "*": " × ", "/": " / "}


def show(expr: Expr, binding: int = 0) -> str:
    """`binding` is how tightly the surrounding operator holds its operand."""
    op, args = expr.op, expr.args
    if op == "name":
        return expr.name
    if op == "number":
        text = expr.name or repr(expr.value).removesuffix(".0")
        return f"({text})" if expr.value < 0 and binding > 1 else text
    if op in COMPARISONS:
        return f"({show(args[0])} {op} {show(args[1])})"
    if op == "item":
        return f"{list_of(args[1].name)}[{show(args[0])}]"
    if op not in _BINDING:
        return f"{op}({', '.join(map(show, args))})"
    if op == "+":
        text = show(args[0], 1) + "".join(
            f" - {show(arg.args[0], 2)}" if arg.op == "neg" else f" + {show(arg, 2)}"
            for arg in args[1:]
        )
    elif op == "neg":
        text = "-" + show(args[0], 4)
    elif op == "^":
        text = f"{show(args[0], 5)}^{show(args[1], 4)}"
    else:
        text = f"{show(args[0], 2)}{op}{show(args[1], 4)}"
    return f"({text})" if _BINDING[op] < binding else text


def show_relation(relation: Relation) -> str:
    rest = zip(relation.signs, relation.sides[1:], strict=True)
    return show(relation.sides[0]) + "".join(f" {sign} {show(side)}" for sign, side in rest)


def typeset(text: str) -> str:
    """The same text with the signs of a printed page."""
    text = re.sub(r"[<>!]=|(?<!\de)-|[*/]", lambda match: _TYPESET[match[0]], text)
    return re.sub(r"\^([23])(?![\d.^%e])", lambda match: "²³"[int(match[1]) - 2], text)
