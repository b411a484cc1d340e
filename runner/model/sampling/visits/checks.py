"""What a study with visits must state, and what it cannot."""

from collections.abc import Iterator

import numpy as np

from .... import limits
from ....errors import Place, Problem, StudyError, quoted
from ....numerics.arrays import Array, Scope
from ....numerics.linear import inverse_root
from ...design.covariance import Covariance, number_of
from ...design.covariates import any_in_row
from ...families.binomial import Binomial
from ...families.roles import Summarised
from ...model import Model
from ...rows import Rows

Faults = Iterator[tuple[Place, str]]


def _subjects(model: Model) -> Faults:
    spec, design, family = model.study.model, model.design, model.family
    assert design.visits
    if not isinstance(family, Summarised | Binomial):
        yield (
            design.visits.place,
            f"{spec.family} models have no repeated measures; "
            f"use a normal, binomial, gamma or count outcome",
        )
        return
    if family.free_variance and not (model.linear and family.link.name == "identity"):
        yield (
            model.place,
            "a mixed model needs the identity link, and a predictor that is linear in its "
            "parameters; transform the outcome or the terms",
        )
    if design.poisson_enrolment:
        yield design.visits.place, "repeated measures need a fixed size; remove `enrolment`"
    if design.cells > limits.VISITED_CELLS:
        yield (
            design.place,
            f"a design with visits is over the limit of {limits.VISITED_CELLS:,} cells; "
            f"use fewer points",
        )
    if spec.correlation and spec.random:
        yield (
            spec.random.place,
            "`correlation` and `random` each say how all visits correlate; keep one",
        )
    if not (spec.correlation or spec.random or design.visits.cross_section):
        yield (
            design.visits.place,
            "a subject's visits are not independent, and the size rests on how they correlate; "
            "give the model a `correlation`, or `random` effects",
        )
    if spec.random and not family.free_variance:
        yield spec.random.place, "random effects are for normal outcomes; give a `correlation`"
    names = [*(spec.random.sds if spec.random else ())]
    names += family.settings["sd"].names if family.free_variance else ()
    for name in sorted(design.random_variables.intersection(names)):
        yield (
            model.place,
            f"the covariance of the visits cannot rest on the covariate {quoted(name)}; "
            f"make it a variable of `points`",
        )
    if (
        spec.correlation
        and spec.correlation.structure == "unstructured"
        and len(spec.correlation.terms) != design.visits.count**2
    ):
        yield (
            spec.correlation.place,
            f"there are {design.visits.count} visits; give the matrix a row and a column for each",
        )


def _clusters(model: Model) -> Faults:
    spec, design, family = model.study.model, model.design, model.family
    assert design.visits
    place = design.settings["size"].place
    if design.within or design.random_variables:
        yield (
            place,
            "a cluster with visits is analysed by its means, so its subjects must share every "
            "variable; remove `within` and the covariates, or use `points`",
        )
    if term := design.settings.get("size_cv"):
        yield (
            term.place,
            "clusters with visits must be of one size; "
            "remove `size_cv`, and plan with a cautious size",
        )
    if design.visits.retained:
        yield (
            design.visits.retained[0].place,
            "a cluster has its size at every visit; "
            "remove `retained`, and give the size that is left, or a `dropout`",
        )
    if spec.random:
        yield (
            spec.random.place,
            "with clusters `sd` is the total, and with `random` the residual's; "
            "give a `correlation` in place of `random`",
        )
    if spec.correlation and design.visits.cross_section:
        yield (
            spec.correlation.place,
            "in a cross-section no subject is seen twice; "
            "remove `correlation`, or use `sampling: cohort`",
        )
    if family.free_variance and family.settings["sd"].names & design.variables:
        yield place, "clusters with visits need one standard deviation; give `sd` one value"
    if (
        spec.correlation
        and spec.correlation.structure != "exchangeable"
        and not family.free_variance
    ):
        yield (
            spec.correlation.place,
            "the estimating equations of a cluster's visits are exchangeable; use that structure",
        )


def check_keys(model: Model) -> None:
    spec, design = model.study.model, model.design
    faults = list(_subjects(model)) if design.visits else []
    if design.visits is None:
        message = "this is for repeated measures; add `visits` to `design`"
        faults = [
            (spec.places[key], message) for key in ("correlation", "random") if key in spec.places
        ]
    elif design.clustered and not faults:
        faults = list(_clusters(model))
    if faults:
        raise StudyError(*(Problem(*fault) for fault in faults))


def _check_binary(model: Model, rows: Rows, scope: Scope, correlation: Array, place: Place) -> None:
    """Fréchet's bounds, for a subject with the covariates' medians."""
    scope = scope | model.population.covariates.from_normals(lambda _: np.zeros((1, 1, 1)), scope)
    p = model.family.link.mean(np.atleast_3d(model.predict(scope)[0]))
    odds = np.sqrt(p / (1 - p))
    ratio, product = odds[..., None] / odds[..., None, :], odds[..., None] * odds[..., None, :]
    most, least = np.minimum(ratio, 1 / ratio), -np.minimum(product, 1 / product)
    wrong = (correlation > most + 1e-9) | (correlation < least - 1e-9)
    bound = np.where(wrong, np.where(correlation > 0, most, least), np.nan)
    rows.fail(
        any_in_row(wrong),
        place,
        "binary outcomes with these probabilities cannot have this correlation, but only up to "
        "{}; weaken it",
        np.asarray(np.fmin.reduce(bound.reshape(len(bound), -1), axis=1)).round(3),
    )


def check_numbers(model: Model, covariance: Covariance, rows: Rows) -> None:
    spec, visits, scope = (
        covariance.spec,
        covariance.design.visits,
        model.population.cells(rows.values),
    )
    assert visits
    if visits.retained:
        retained = covariance.retained(scope)
        rows.fail(
            any_in_row(~((retained > 0) & (np.diff(retained, prepend=1) <= 0))),
            visits.retained[0].place,
            "`retained` is the share still seen, above 0 and at most 1, and cannot rise; "
            "correct it",
        )
    if term := covariance.design.settings.get("cac"):
        cac = number_of(term, scope)
        rows.fail(
            any_in_row(~((cac >= 0) & (cac <= 1))),
            term.place,
            "cac must be from 0 to 1; correct it",
        )
    if term := covariance.design.settings.get("icc"):
        message = "an icc of 1 leaves nothing to vary inside a cluster; lower it"
        rows.fail(any_in_row(number_of(term, scope) == 1), term.place, message)
    if spec.random:
        for term in spec.random.sds.values():
            message = "a random effect's SD must be at least 0; correct it"
            rows.fail(any_in_row(~(number_of(term, scope) >= 0)), term.place, message)
        if term := spec.random.correlation:
            rho, least = number_of(term, scope), -1 / (len(spec.random.sds) - 1)
            message = (
                f"the correlation of these random effects must be from {least:.3g} to 1; correct it"
            )
            rows.fail(any_in_row(~((rho >= least) & (rho <= 1))), term.place, message)
    if spec.correlation:
        matrix = covariance.correlation(scope)
        rows.fail(
            any_in_row(
                np.abs(matrix - matrix.mT) + np.abs(matrix - 1) * np.eye(visits.count) > 1e-9
            ),
            spec.correlation.place,
            "a correlation matrix is symmetric, with 1 on its diagonal; correct it",
        )
        rows.fail(
            any_in_row(np.isnan(inverse_root(matrix))),
            spec.correlation.place,
            f"no {visits.count} visits can have this correlation, since its matrix is not "
            "positive definite; weaken it",
        )
    if isinstance(model.family, Binomial):
        place = (
            spec.correlation.place if spec.correlation else covariance.design.settings["icc"].place
        )
        _check_binary(
            model,
            rows,
            scope,
            covariance.of_cluster(scope) + covariance.of_subject(scope, {}),
            place,
        )
