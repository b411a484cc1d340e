"""Imports point one way, and nowhere in a circle."""

import ast
from graphlib import TopologicalSorter
from importlib.util import resolve_name

import studypower
from support import ROOT

LAYERS = [
    {"errors", "limits", "numerals", "version", "expressions", "numerics"},
    {"study"},
    {"model"},
    {"power"},
    {"verify"},
    {"planning"},
    {"record"},
    {"report"},
    {"cli", "api", "__init__", "__main__"},
]


def imports():
    graph = {}
    for path in (ROOT / "runner").rglob("*.py"):
        parts = ["studypower", *path.relative_to(ROOT / "runner").with_suffix("").parts]
        found = graph[".".join(parts)] = set()
        for node in ast.walk(ast.parse(path.read_text("utf-8"))):
            if isinstance(node, ast.ImportFrom) and node.level:
                module = resolve_name("." * node.level + (node.module or ""), ".".join(parts[:-1]))
                found |= {module, *(f"{module}.{a.name}" for a in node.names), f"{module}.__init__"}
    return {
        name: found & graph.keys() - {"studypower.__init__", name} for name, found in graph.items()
    }


def layer(module):
    return next(i for i, names in enumerate(LAYERS) if module.split(".")[1] in names)


def test_imports_point_down():
    assert not [(a, b) for a, found in imports().items() for b in found if layer(b) > layer(a)]


def test_there_is_no_cycle():
    graph = imports()
    assert len(list(TopologicalSorter(graph).static_order())) == len(graph)


def test_verification_shares_no_formula_with_what_it_checks():
    used = {b for a, found in imports().items() if ".verify." in a for b in found}
    assert used
    assert not [name for name in used if ".power." in name or name.endswith("noncentral")]


def test_the_python_api_is_small():
    assert sorted(studypower.__all__) == ["Results", "StudyError", "__version__", "run"]
