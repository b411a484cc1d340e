"""Confidence intervals. Each holds the values that its test does not reject."""

from dataclasses import replace

from ...errors import refusal
from ...model.families.binomial import Binomial
from ...model.hypotheses.hypothesis import Hypothesis
from ...model.model import Model
from ...study.target import Test
from ..definition import Definition, Limits
from ..score import SCORE
from ..t_and_f import T
from ..wald import WALD
from .formula import clopper_pearson, wilson
from .statistic import beta_tails

_BY_FORMULA = ("formula",)


def _of_a_proportion(tested: Definition, sentences: str, limits: Limits) -> Definition:
    def suited(model: Model, hypothesis: Hypothesis, test: Test) -> Definition:
        plain = model.by_group and hypothesis.null.pairs[0][0].op == "name"
        if not (isinstance(model.family, Binomial) and plain):
            raise refusal(
                test.place("kind"),
                "Wilson's and Clopper and Pearson's intervals are of one group's proportion, "
                "in a binomial model without a predictor; use kind: wald",
            )
        return found

    found = replace(
        tested, sentences=sentences, formulas=WALD.formulas, methods=_BY_FORMULA, limits=limits
    )
    return replace(found, suited=suited)


# The first that a model has is its default.
INTERVALS = {
    "t": replace(T, methods=_BY_FORMULA),
    "wald": replace(WALD, methods=_BY_FORMULA),
    "score": _of_a_proportion(SCORE, "wilson", wilson),
    "exact": _of_a_proportion(Definition("", {}, beta_tails), "clopper_pearson", clopper_pearson),
}
