"""Read `test.sequential`."""

from typing import Any

from ...errors import Place, listed, quoted, refusal
from ..namespace import Namespace
from ..reading.nodes import Node
from ..target import Bound, Sequential

_EFFICACY, _FUTILITY = ("spending", "boundary", "z", "p"), ("spending", "z", "conditional_power")
# The parameter that each named function takes.
_PARAMETERS = {"power": "rho", "hwang_shih_decani": "gamma", "wang_tsiatis": "delta"}


def _bare(node: Node) -> str:
    word = node.value.lower().replace("-", "_").replace(" ", "_").replace("'", "")
    word = word if word in ("pocock", "obrien_fleming") else "obrien_fleming"
    return (
        f"{quoted(node.value)} does not say which design is meant, as a name can stand for two; "
        f"write {{spending: {word}}} for Lan and DeMets's spending function, or "
        f"{{boundary: {word}}} for the classical bounds"
    )


def _bound(node: Node | None, forms: tuple[Any, ...], names: Namespace, place: Place) -> Bound:
    if node is None or (isinstance(node.value, str) and node.value.lower() == "none"):
        return Bound("none", "", (), place)
    if isinstance(node.value, str):
        raise refusal(node.place, _bare(node))
    given = [form for form in forms if node.get(form)]
    if len(given) != 1:
        raise refusal(node.key_place, f"this needs exactly one of {listed(forms)}; give one")
    form, chosen = given[0], node[given[0]]
    name = chosen.value if isinstance(chosen.value, str) else ""
    for owner, key in _PARAMETERS.items():
        if name == owner and not node.get(key):
            raise refusal(chosen.place, f"{form}: {name} lacks '{key}'; add it")
        if name != owner and node.get(key):
            raise refusal(node[key].key_place, f"'{key}' only goes with {owner}; remove it")
    if node.get("power") and form != "spending":
        raise refusal(node["power"].key_place, "'power' only goes with 'spending'; remove it")
    items = chosen.value if isinstance(chosen.value, list) else [chosen]
    if name:
        items = [node[_PARAMETERS[name]]] if name in _PARAMETERS else []
    terms, power = tuple(map(names.term, items)), names.optional(node.get("power"))
    return Bound(form, name, terms, chosen.place, node.read("binding", False), power)


def read_sequential(node: Node | None, names: Namespace) -> Sequential | None:
    if node is None or node.value is False:
        return None
    place, looks = node.key_place, node.get("looks")
    efficacy, futility = (
        _bound(node.get(key), forms, names, place)
        for key, forms in (("efficacy", _EFFICACY), ("futility", _FUTILITY))
    )
    if node.get("simon"):
        if len(node.value) > 1:
            raise refusal(
                place, "Simon's design finds its own looks and bounds; give `simon` alone"
            )
        return Sequential((), efficacy, futility, node["simon"].value, place)
    if looks is None or efficacy.form == futility.form == "none":
        raise refusal(
            place,
            "`sequential` needs `looks`, and `efficacy` or `futility` to stop by; write, say, "
            "{looks: 3, efficacy: {spending: obrien_fleming}}",
        )
    if isinstance(looks.value, list):
        return Sequential(tuple(map(names.term, looks.value)), efficacy, futility, None, place)
    return Sequential(names.term(looks), efficacy, futility, None, place)
