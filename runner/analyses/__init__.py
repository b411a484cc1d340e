"""The tests that an analysis may run. A new one is a folder here and a line in `ANALYSES`."""

from ..errors import listed, refusal
from ..model.hypotheses.hypothesis import Hypothesis
from ..model.model import Model
from ..model.sampling.unit import SamplingUnit
from ..study.target import Test
from .continuity import CORRECTED
from .correlation import EXACT_CORRELATION, FISHER_Z
from .cox import COX
from .definition import Analysis, Definition
from .exact import EXACT, EXACT_RATES, MCNEMAR
from .intervals import INTERVALS
from .kaplan_meier import MILESTONE, RMST
from .likelihood_ratio import LIKELIHOOD_RATIO
from .logrank import LOGRANK
from .rank import RANK
from .score import SCORE
from .standardised import STANDARDISED
from .t_and_f import F, T
from .wald import WALD

ANALYSES: dict[str, Definition] = {
    "lr": LIKELIHOOD_RATIO,
    "f": F,
    "t": T,
    "wald": WALD,
    "score": SCORE,
    "logrank": LOGRANK,
    "cox": COX,
    "rmst": RMST,
    "milestone": MILESTONE,
    "exact": EXACT,
    "rank": RANK,
}
# What a kind means in a family that has a test of its own by that name.
_OF_FAMILY: dict[str, dict[str, Definition]] = {
    "poisson": {"exact": EXACT_RATES},
    "multinomial": {"exact": MCNEMAR},
    "correlation": {"lr": FISHER_Z, "exact": EXACT_CORRELATION},
    "standardised": dict.fromkeys(("f", "score", "lr"), STANDARDISED),
}


def _offers(definition: Definition, method: str | None) -> bool:
    return method in (*definition.methods, *definition.formulas)


def _check_shape(
    kind: str, definition: Definition, model: Model, hypothesis: Hypothesis, test: Test
) -> None:
    several = (definition.df or hypothesis.df) > 1
    if several and not definition.several_constraints:
        raise refusal(
            test.place("kind"),
            f"kind: {kind} tests one constraint, and here are {hypothesis.df}; "
            f"use kind: {model.family.tests[0]}",
        )
    if several and hypothesis.boundaries[0].side:
        raise refusal(
            hypothesis.place,
            f"for kind: {kind} this is several comparisons, which have no one side; "
            "write an equation, or compare two groups or two numbers",
        )
    if test.df and (several or "df" not in definition.keys):
        raise refusal(
            test.place("df"), "df is for the Wald test of one constraint; remove it, or use that"
        )
    for key, given in (("weights", test.weights), ("strata", test.strata), ("at", test.at)):
        if given and key not in definition.keys:
            takers = listed((name for name, one in ANALYSES.items() if key in one.keys), "or")
            raise refusal(
                test.place(key),
                f"kind: {kind} takes no `{key}`; give it only to targets of kind: {takers}",
            )


def _method(definition: Definition, asked: str | None, version: int) -> tuple[str, str]:
    """The method as results name it, and the formula."""
    method, formulas = asked or "formula", list(definition.formulas)
    if method == "formula":
        method = definition.methods[0]
    if len(formulas) < 2:
        return method, "formula"
    formula = method if method in formulas else definition.defaults[version - 1]
    if version > 1 and method == "formula":
        return formula, formula
    # Version 1 gave this formula no name in results.
    return "formula" if version == 1 and method == "information" else method, formula


def _test(unit: SamplingUnit, test: Test) -> tuple[str, Definition]:
    model, tests = unit.model, unit.tests
    table = ANALYSES | _OF_FAMILY.get(model.study.model.family, {})
    offering = (kind for kind in tests if _offers(table[kind], test.method))
    kind = test.kind or next(offering, tests[0])
    if kind not in tests:
        limited = " of repeated measures" if kind in model.family.tests else ""
        raise refusal(
            test.place("kind"),
            f"{model.study.model.family} models{limited} have no {kind} test; "
            f"use {listed(tests, 'or')}",
        )
    return kind, CORRECTED if test.continuity and kind == "score" else table[kind]


def _interval(unit: SamplingUnit, test: Test) -> tuple[str, Definition]:
    model = unit.model
    kinds = [kind for kind in INTERVALS if kind in unit.tests and not model.family.null_at_edge]
    if not kinds:
        family = model.study.model.family
        raise refusal(test.place(), f"{family} models give no interval; use another family")
    kind = "t" if test.kind == "f" else test.kind or kinds[0]
    if kind not in kinds:
        raise refusal(
            test.place("kind"),
            f"this model has no interval of kind: {test.kind}; "
            f"give the target `test: {{kind: {kinds[0]}}}`",
        )
    return kind, INTERVALS[kind]


def choose_analysis(unit: SamplingUnit, hypothesis: Hypothesis, test: Test) -> Analysis:
    model, estimates = unit.model, hypothesis.null.form == "interval"
    kind, definition = (_interval if estimates else _test)(unit, test)
    if test.continuity and definition is not CORRECTED:
        raise refusal(
            test.place("continuity"),
            "this corrects the score test of proportions; give other targets `continuity: false`",
        )
    definition = definition.suited(model, hypothesis, test) if definition.suited else definition
    if test.method and not _offers(definition, test.method):
        raise refusal(
            test.place("method"),
            f"the {'width' if estimates else 'power'} of kind: {kind} is not found by "
            f"{test.method}; use method: {definition.methods[0]}",
        )
    _check_shape(kind, definition, model, hypothesis, test)
    return Analysis(
        kind, definition, *_method(definition, test.method, model.study.version), test.df
    )
