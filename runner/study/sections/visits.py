"""Read `design.visits`, and the keys that say how a subject's visits depend on each other."""

from collections.abc import Callable, Collection

from ... import limits
from ...errors import quoted, refusal, suggestion
from ..namespace import Namespace
from ..reading.nodes import Node
from ..types import Column, Correlation, RandomEffects, Visits

Cells = dict[str, list[Node | None]]


def _check_length(node: Node, name: str, count: int) -> None:
    if len(node.value) != count:
        raise refusal(
            node.place,
            f"{quoted(name)} has {len(node.value)} items, and there are {count} visits; "
            "give it one for each",
        )


def read_visits(
    design: Node,
    by_group: Cells,
    names: Namespace,
    cell_variables: Collection[str],
    column: Callable[[list[Node | None]], Column],
) -> Visits | None:
    """`by_group` has the groups' variables that are lists."""
    node, cluster = design.get("visits"), design.read("cluster", {})
    if node is None:
        strays = [cluster.get("sampling"), cluster.get("cac")]
        strays += [next(item for item in items if item) for items in by_group.values()]
        for stray in filter(None, strays):
            raise refusal(
                stray.key_place, "this is for repeated measures; add `visits` to `design`"
            )
        return None
    count = len(next(iter(node.value.values())).value)
    if not 2 <= count <= limits.VISITS:
        raise refusal(
            node.key_place,
            f"a study has from 2 visits to the limit of {limits.VISITS}, not {count}; correct it",
        )
    for name, child in node.value.items():
        _check_length(child, name, count)
    variables = {k: column(child.value) for k, child in node.value.items() if k != "retained"}
    for name, items in by_group.items():
        entries: list[Node | None] = []
        for item in filter(None, items):
            listed = isinstance(item.value, list)
            if listed:
                _check_length(item, name, count)
            entries += item.value if listed else [item] * count
        variables[name] = column(entries)
    if cluster and "sampling" not in cluster:
        raise refusal(
            design["cluster"].key_place,
            "a cluster's visits may be of the same subjects or of new ones; "
            "add `sampling: cohort` or `sampling: cross_section`",
        )
    return Visits(
        count,
        variables,
        tuple(names.term(item, cell_variables) for item in node.read("retained", [])),
        bool(cluster) and cluster["sampling"].value == "cross_section",
        node.key_place,
    )


def read_correlation(node: Node | None, names: Namespace) -> Correlation | None:
    if node is None:
        return None
    structure = node["structure"].value
    key, other = ("matrix", "rho") if structure == "unstructured" else ("rho", "matrix")
    if not node.get(key) or node.get(other):
        raise refusal(
            node.place, f"structure: {structure} takes '{key}', and no '{other}'; write it so"
        )
    if key == "rho":
        return Correlation(
            structure, (names.setting("model.correlation.rho", node[key]),), node.place
        )
    rows = node[key].value
    for row in rows:
        _check_length(row, "a row of the matrix", len(rows))
    terms = tuple(names.term(item) for row in rows for item in row.value)
    return Correlation(structure, terms, node[key].place)


def read_random(node: Node | None, names: Namespace) -> RandomEffects | None:
    if node is None:
        return None
    terms = {key: names.setting(f"model.random.{key}", child) for key, child in node.value.items()}
    correlation = terms.pop("correlation", None)
    for name in sorted(terms.keys() - {"intercept", *names.variables}):
        remedy = suggestion(name, ["intercept", *sorted(names.variables)])
        raise refusal(node[name].key_place, f"{quoted(name)} is not a design variable; {remedy}")
    if correlation and len(terms) < 2:
        raise refusal(
            correlation.place, "a correlation needs two random effects; add one, or remove it"
        )
    return RandomEffects(terms, correlation, node.place)
