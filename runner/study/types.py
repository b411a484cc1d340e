"""A study as the rest of the package sees it: typed, checked and frozen."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field, replace
from typing import Any, Literal

from ..errors import Place
from ..expressions.tree import Expr, Relation
from ..numerics.arrays import Array

RESERVED = ("n", "units", "power", "alpha")
# A study may use these words as its own names, so a target's keys get a mark.
EVENTS, DURATION = "#events", "#duration"
WIDTH, PROBABILITY = "#width", "#probability"
TARGET_WIDTH, TARGET_HALF_WIDTH = "#target_width", "#target_half_width"
# What a target settles or solves for, beside the study's names.
SETTLED = (*RESERVED, EVENTS, DURATION, WIDTH, TARGET_WIDTH, TARGET_HALF_WIDTH, PROBABILITY)
# Among a row's values: the time of the analysis, where it replaces the model's own end.
END = "model.end"


@dataclass(frozen=True)
class Term:
    expr: Expr
    place: Place


# Gives the number of a term that must be the same in every row.
Fixed = Callable[[Term], float]


@dataclass(frozen=True)
class Pilot:
    file: str
    statistic: str
    outcome: str
    group: str
    levels: tuple[str, ...]
    transform: str
    take: str
    rows: int
    left_out: int


@dataclass(frozen=True)
class Definition:
    """A name and its value. With an `equation`, the value is the root of `expr`.

    A setting is a number written straight into the model or the design, named so that a
    sensitivity table can move it. An internal name is never shown.
    """

    name: str
    expr: Expr
    place: Place
    role: Literal["value", "parameter", "setting", "internal"]
    label: str = ""
    source: str = ""
    equation: Relation | None = None
    between: tuple[Expr, ...] = ()
    pilot: Pilot | None = None
    # Whether it is a count.
    whole: bool = False

    @property
    def shown(self) -> bool:
        return self.role in ("value", "parameter")


@dataclass(frozen=True)
class Correlation:
    """Between a subject's visits."""

    structure: Literal["exchangeable", "ar1", "unstructured"]
    # rho, or the matrix row by row.
    terms: tuple[Term, ...]
    place: Place


@dataclass(frozen=True)
class RandomEffects:
    # By the variable that each is a slope on, or "intercept".
    sds: dict[str, Term]
    correlation: Term | None
    place: Place

    @property
    def terms(self) -> list[Term]:
        return [*self.sds.values(), *filter(None, [self.correlation])]


@dataclass(frozen=True)
class ModelSpec:
    family: str
    link: str | None
    link_power: Term | None
    predictor: Term | None
    settings: dict[str, Term]
    # breaks, and the durations and rates of accrual, where they are given.
    lists: dict[str, tuple[Term, ...]]
    time_unit: str
    # Of a standardised effect: its name, and the `df` and `parameters` of its test.
    effect: str
    counts: dict[str, Term]
    correlation: Correlation | None
    random: RandomEffects | None
    cutpoints: tuple[Term, ...]
    loglik: Term | None
    # A list of outcomes, or with `outcome_range` its two ends.
    outcomes: tuple[Term, ...]
    outcome_range: Literal["whole", "continuous"] | None
    # Where each key stands; "" is the model itself.
    places: dict[str, Place]


@dataclass(frozen=True)
class Column:
    """A design variable's number in each group or at each point; a few may be expressions."""

    numbers: Array
    place: Place
    expressions: dict[int, Expr] = field(default_factory=dict)

    @property
    def names(self) -> frozenset[str]:
        return frozenset().union(*(expr.names for expr in self.expressions.values()))

    def label(self, position: int) -> Expr | float:
        """What is written there. Entries with one label are equal in every row."""
        return self.expressions.get(position, float(self.numbers[position]))


@dataclass(frozen=True)
class Visits:
    count: int
    # Each has an entry for every visit, or for every visit of every group.
    variables: dict[str, Column]
    # The share still seen at each; empty if all are.
    retained: tuple[Term, ...]
    # Whether a cluster has new subjects at each.
    cross_section: bool
    place: Place


@dataclass(frozen=True)
class Layout:
    """The groups, or the points."""

    weight: Column
    variables: dict[str, Column]
    file: str = ""

    def __len__(self) -> int:
        return len(self.weight.numbers)


@dataclass(frozen=True)
class DistributionSpec:
    kind: str
    # A list's items are named values[1], values[2], ...
    settings: dict[str, Expr]
    place: Place

    @property
    def names(self) -> frozenset[str]:
        return frozenset().union(*(expr.names for expr in self.settings.values()))


@dataclass(frozen=True)
class Design:
    group_names: tuple[str, ...]
    groups: Layout
    points: Layout
    covariates: dict[str, DistributionSpec]
    correlations: dict[tuple[str, str], Term]
    sample: Layout | None
    visits: Visits | None
    # dropout, size, icc, size_cv, cac, population and design_effect, where they are given.
    settings: dict[str, Term]
    # What `cluster.within` names, and where; None if it is not given.
    within: dict[str, Place] | None
    poisson_enrolment: bool
    place: Place

    @property
    def clustered(self) -> bool:
        return "size" in self.settings

    @property
    def nesting_is_unstated(self) -> bool:
        """Whether it has clusters, and variables that might or might not vary inside them."""
        varied = self.points.variables or self.random_variables
        return self.clustered and self.within is None and bool(varied)

    @property
    def cells(self) -> int:
        return len(self.groups) * len(self.points)

    @property
    def cell_variables(self) -> dict[str, Column]:
        return self.groups.variables | self.points.variables

    @property
    def random_variables(self) -> frozenset[str]:
        return frozenset([*self.covariates, *(self.sample.variables if self.sample else ())])

    @property
    def variables(self) -> frozenset[str]:
        return self.random_variables.union(self.cell_variables, self.visit_variables)

    @property
    def visit_variables(self) -> dict[str, Column]:
        return self.visits.variables if self.visits else {}

    @property
    def visit_count(self) -> int:
        return self.visits.count if self.visits else 1

    def needs(self, names: Iterable[str]) -> frozenset[str]:
        """The values behind an average, over the design, of something that uses `names`."""
        found = set(names)
        for pair, term in self.correlations.items():
            found |= term.expr.names if found.issuperset(pair) else set()
        for name in found & self.covariates.keys():
            found |= self.covariates[name].names
        columns = self.cell_variables | self.visit_variables
        behind = [columns[name].names for name in found & columns.keys()]
        return (self.groups.weight.names | self.points.weight.names).union(
            found - self.variables, *behind
        )


@dataclass(frozen=True)
class Null:
    """Equations, one inequality, or an equivalence: left and right sides, lists spelt out.

    A confidence interval covers the truth where "its quantity = the truth" is not rejected.
    """

    form: Literal["equations", "inequality", "equivalence", "interval"]
    pairs: tuple[tuple[Expr, Expr], ...]
    places: tuple[Place, ...]
    written: tuple[Relation, ...]
    # For an inequality, the sign of left minus right under the alternative.
    side: int = 0


@dataclass(frozen=True)
class Bound:
    """How a sequential design stops, for efficacy or for futility."""

    form: Literal["none", "spending", "boundary", "z", "p", "conditional_power"]
    # The spending function or the classical boundary; "" where numbers are listed.
    name: str
    # Its one parameter, or the listed numbers.
    terms: tuple[Term, ...]
    place: Place
    binding: bool = False
    power: Term | None = None


@dataclass(frozen=True)
class Sequential:
    # A count of even looks, or their fractions.
    looks: Term | tuple[Term, ...]
    efficacy: Bound
    futility: Bound
    simon: str | None
    place: Place

    @property
    def terms(self) -> list[Term]:
        looks = self.looks if isinstance(self.looks, tuple) else (self.looks,)
        return [
            *looks,
            *self.efficacy.terms,
            *self.futility.terms,
            *filter(None, [self.futility.power]),
        ]


@dataclass(frozen=True)
class Test:
    kind: str | None
    method: str | None
    sides: int | None
    df: Term | None
    continuity: bool
    # rho and gamma.
    weights: tuple[Term, Term] | None
    strata: dict[str, Place]
    at: Term | None
    sequential: Sequential | None
    # Where each key stands; "" is the target.
    places: dict[str, Place]

    def place(self, *keys: str) -> Place:
        return next(self.places[key] for key in (*keys, "") if key in self.places)

    @property
    def terms(self) -> list[Term]:
        """The numbers that a protocol fixes about the test."""
        looks = self.sequential.terms if self.sequential else []
        return [term for term in (self.at, *(self.weights or ()), *looks) if term]


@dataclass(frozen=True)
class NamedNull:
    name: str
    # "" in a study with one model.
    endpoint: str
    null: Null
    test: Test


@dataclass(frozen=True)
class Multiplicity:
    """Several hypotheses, how they are tested together, and what is a success."""

    nulls: tuple[NamedNull, ...]
    # A procedure's name, or "graph".
    procedure: str
    weights: dict[str, Term]
    transitions: dict[tuple[str, str], Term]
    # The hypotheses that must all be rejected; empty if any one will do.
    required: tuple[str, ...]
    place: Place

    @property
    def terms(self) -> list[Term]:
        return [*self.weights.values(), *self.transitions.values()]


@dataclass(frozen=True)
class Range:
    start: Term
    stop: Term
    count: Term | None
    by: Term | None
    log: bool


@dataclass(frozen=True)
class Given:
    """What a target sets: one name, or a list's elements. Each option has a value for each."""

    name: str
    elements: tuple[str, ...]
    options: tuple[tuple[Expr, ...], ...] | Range
    place: Place


@dataclass(frozen=True)
class Confidence:
    # Tail probabilities: the side on which power is lower, and the other.
    cautious: Term
    hopeful: Term
    pilot_n: Term | None


@dataclass(frozen=True)
class Plot:
    x: str | None = None
    y: str | None = None
    x_scale: str | None = None
    y_scale: str | None = None
    mark: Term | None = None


@dataclass(frozen=True)
class Target:
    id: str
    title: str
    solve: str
    given: tuple[Given, ...]
    between: tuple[Term, ...]
    test: Test
    # With several hypotheses, `test` and `null` are the first one's.
    null: Null
    multiplicity: Multiplicity | None
    confidence: Confidence | None
    prior: dict[str, DistributionSpec]
    verify: Literal["auto", "always", "never"]
    runs: Term | None
    seed: Term | None
    sensitivity: Literal["auto", "always", "never"]
    perturbations: dict[str, tuple[Term, ...]]
    require: tuple[tuple[Relation, Place], ...]
    minimise: Term | None
    plot: Plot | None
    # Where each key stands; "" is the target itself.
    places: dict[str, Place]

    def place(self, *keys: str) -> Place:
        return next(self.places[key] for key in (*keys, "") if key in self.places)

    @property
    def solves_size(self) -> bool:
        return self.solve in ("n", "units")

    @property
    def estimates(self) -> bool:
        """Whether it plans a confidence interval, and not a test."""
        return self.null.form == "interval"

    @property
    def terms(self) -> list[Term]:
        """The numbers that a protocol fixes about the tests."""
        if self.multiplicity is None:
            return self.test.terms
        own = [term for one in self.multiplicity.nulls for term in one.test.terms]
        return [*self.multiplicity.terms, *own]

    @property
    def sizes_for_power(self) -> bool:
        """Whether it solves for the subjects or the events that give a power."""
        return self.solve == EVENTS or (self.solves_size and not self.settles(EVENTS))

    @property
    def solves_name(self) -> bool:
        return self.solve not in SETTLED

    def settles(self, *names: str) -> bool:
        """Whether it gives one of `names`, or solves for it."""
        return self.solve in names or any(given.name in names for given in self.given)


@dataclass(frozen=True)
class Source:
    name: str
    text: str
    sha256: str
    # For each data file: the hash of its bytes, and of the numbers read from it.
    data: dict[str, tuple[str, str]]
    document: Mapping[str, Any]


@dataclass(frozen=True)
class Study:
    version: int
    title: str
    description: str
    outcome: str
    definitions: dict[str, Definition]
    # The names that hold lists, with their elements' names.
    lists: dict[str, tuple[str, ...]]
    model: ModelSpec
    design: Design
    targets: tuple[Target, ...]
    source: Source
    # Each endpoint's model and outcome. Its parameters are named as in "endpoint.parameter".
    endpoints: dict[str, tuple[ModelSpec, str]]
    endpoint_correlations: dict[tuple[str, str], Term]
    # The endpoint that `model` and `parameters` are of.
    endpoint: str

    def of_endpoint(self, name: str) -> "Study":
        return replace(self, model=self.endpoints[name][0], endpoint=name) if name else self

    @property
    def prefix(self) -> str:
        return self.endpoint and self.endpoint + "."

    @property
    def parameters(self) -> tuple[str, ...]:
        found = (name for name, d in self.definitions.items() if d.role == "parameter")
        return tuple(name for name in found if name.startswith(self.prefix))

    @property
    def shown(self) -> list[str]:
        """The names that results list."""
        return [name for name, definition in self.definitions.items() if definition.shown]
