"""The tests that an analysis may run. A new one is a folder here and a line in `ANALYSES`."""

from ..errors import listed, refusal
from ..model.hypotheses.hypothesis import Hypothesis
from ..model.model import Model
from ..study.types import Test
from .definition import Analysis, Definition
from .exact import EXACT
from .likelihood_ratio import LIKELIHOOD_RATIO
from .logrank import LOGRANK
from .score import SCORE
from .t_and_f import F, T
from .wald import WALD

ANALYSES: dict[str, Definition] = {
    "lr": LIKELIHOOD_RATIO,
    "f": F,
    "t": T,
    "wald": WALD,
    "score": SCORE,
    "logrank": LOGRANK,
    "exact": EXACT,
}


def _offers(kind: str, method: str | None) -> bool:
    return method in (*ANALYSES[kind].methods, *ANALYSES[kind].formulas)


def _check_shape(kind: str, model: Model, hypothesis: Hypothesis, test: Test) -> None:
    definition, several = ANALYSES[kind], hypothesis.df > 1
    if several and not definition.several_constraints:
        raise refusal(
            test.place("kind"),
            f"kind: {kind} tests one constraint, and here are {hypothesis.df}; "
            f"use kind: {model.family.tests[0]}",
        )
    if test.df and (several or not definition.takes_df):
        raise refusal(
            test.place("df"), "df is for the Wald test of one constraint; remove it, or use that"
        )
    definition.accepts(model, hypothesis, test)


def _method(definition: Definition, asked: str | None, version: int) -> tuple[str, str]:
    """The method as results name it, and the formula."""
    method, formulas = asked or "formula", list(definition.formulas)
    if method == "formula":
        method = definition.methods[0]
    if len(formulas) < 2:
        return method, "formula"
    formula = method if method in formulas else formulas[version - 1]
    if version > 1 and method == "formula":
        return formula, formula
    # Version 1 gave this formula no name in results.
    return "formula" if version == 1 and method == "information" else method, formula


def choose_analysis(model: Model, hypothesis: Hypothesis, test: Test) -> Analysis:
    tests = model.family.tests
    kind = test.kind or next((kind for kind in tests if _offers(kind, test.method)), tests[0])
    if kind not in tests:
        raise refusal(
            test.place("kind"),
            f"{model.study.model.family} models have no {kind} test; use {listed(tests, 'or')}",
        )
    definition = ANALYSES[kind]
    if test.method and not _offers(kind, test.method):
        raise refusal(
            test.place("method"),
            f"the power of kind: {kind} is not found by {test.method}; "
            f"use method: {definition.methods[0]}",
        )
    _check_shape(kind, model, hypothesis, test)
    return Analysis(
        kind, definition, *_method(definition, test.method, model.study.version), test.df
    )
