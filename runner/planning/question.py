"""A target, checked against its model and ready to be answered."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from .. import limits
from ..analyses.definition import Analysis
from ..decisions.rule import DecisionRule
from ..errors import Place, quoted
from ..model.design.population import cell_weights
from ..model.design.prior import Prior
from ..model.hypotheses.hypothesis import Hypothesis
from ..model.hypotheses.null_fit import check_null
from ..model.information import width_of
from ..model.model import Model
from ..model.rows import Rows
from ..model.sampling.unit import SamplingUnit
from ..model.scenario import Scenario, scenario_of
from ..model.values import Resolver
from ..numerics.arrays import BLOCK, Array
from ..study.types import Confidence, Definition, Target
from ..verify.trial import Trial
from .sweeps.sweep import Sweep

DEFAULT_RUNS = 10_000
DEFAULT_SEED = 1


def check_settled(target: Target, rows: Rows) -> None:
    """Fail rows whose size, power or level is out of range."""
    for given in target.given:
        if given.name in ("n", "units", "power", "alpha"):
            value, size = rows.values[given.name], given.name in ("n", "units")
            inside = (value > 0) & (value <= limits.SUBJECTS if size else value < 1)
            span = f"within the limit of {limits.SUBJECTS:g}" if size else "below 1"
            message = f"{given.name} is {{}}, but must be above 0 and {span}; correct it"
            rows.fail(~inside, given.place, message, value)


def check_whole(definitions: Mapping[str, Definition], rows: Rows) -> None:
    for name, definition in definitions.items():
        if definition.whole:
            value = rows.values[name]
            rows.fail(
                np.abs(value - np.round(value)) > 1e-9 * np.abs(value),
                definition.place,
                f"{quoted(name)} is {{}}, but is marked as whole; give it a whole number, or "
                "remove `whole`",
                value,
            )


@dataclass(frozen=True)
class Question:
    target: Target
    unit: SamplingUnit
    hypothesis: Hypothesis
    analysis: Analysis
    rule: DecisionRule
    resolver: Resolver
    sweep: Sweep
    prior: Prior | None
    confidence: Confidence | None
    # None leaves the number of runs to the budget.
    runs: int | None
    seed: int
    # A number to mark on the horizontal axis of the target's chart.
    mark: float | None

    @property
    def model(self) -> Model:
        return self.unit.model

    @property
    def place(self) -> Place:
        return self.target.place("solve")

    @property
    def block(self) -> int:
        """How many rows to answer at once."""
        most = min(BLOCK // (width_of(self.model) * self.model.design.cells), 1 << 14)
        return max(1, most // (4 * self.prior.quadrature.size(2)) if self.prior else most)

    def rows(self, index: Array) -> Rows:
        """A solved name has its starting value."""
        return self.resolver.resolve(Rows(len(index), self.sweep.inputs(index)))

    def scenario_of(self, rows: Rows) -> Scenario:
        scenario = scenario_of(self.unit, self.hypothesis, rows)
        check_null(scenario, always=False)
        return scenario

    def trial(self, scenario: Scenario) -> Trial:
        return Trial.plan(scenario, self.analysis, self.rule, self.prior)

    def per_unit(self, rows: Rows) -> Array:
        """Subjects in one of `units`."""
        return np.asarray(cell_weights(self.model.design, rows.values).sum(axis=1))

    def given_size(self, rows: Rows) -> Array:
        values = rows.values
        return values["n"] if "n" in values else values["units"] * self.per_unit(rows)
