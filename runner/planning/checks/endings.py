"""Refuse a target whose `events` or `duration` does not suit the model."""

from dataclasses import replace

from ...errors import refusal
from ...model.families.roles import Hazards
from ...model.families.survival.base import Survival
from ...model.model import Model
from ...study.study import Study
from ...study.target import Target
from ...study.types import DURATION, EVENTS


def events_alone(study: Study) -> Study:
    """The same study with relative hazards, and no timeline."""
    spec = study.model
    places = {key: place for key, place in spec.places.items() if key in ("", "family", "link")}
    spec = replace(spec, family="proportional_hazards", settings={}, lists={}, places=places)
    return replace(study, model=spec)


def _check_alone(model: Model, target: Target) -> None:
    design, place = model.design, target.place("events", "solve")
    timed = isinstance(model.family, Survival)
    remedy = "add `n`" if timed else "use family: exponential, with `n`"
    shape = model.study.model.settings.get("shape")
    plain = model.by_group and len(model.family.predictors) == 1
    if not plain or (shape and shape.expr.names & design.variables):
        raise refusal(place, f"a count of events alone needs one hazard for each group; {remedy}")
    if timed and target.test.kind and target.test.kind not in Hazards.tests:
        raise refusal(place, f"only the log-rank test is sized by events alone; {remedy}")
    if design.points.variables or design.random_variables or design.poisson_enrolment:
        raise refusal(design.place, f"events alone say nothing of who the subjects are; {remedy}")
    for term in design.settings.values():
        raise refusal(term.place, f"this is about subjects, and only events are counted; {remedy}")


def check_ending(model: Model, target: Target) -> bool:
    """Whether the target counts events alone, so that it must do without the model's timeline."""
    family, spec = model.family, model.study.model
    place, sized = target.place("events", "duration", "solve"), target.settles("n", "units")
    if isinstance(family, Hazards) and not isinstance(family, Survival):
        if sized or not target.settles(EVENTS):
            raise refusal(
                target.place("n", "units", "solve"),
                f"{spec.family} models count events, and have no subjects; use `events` in "
                "place of n, or give a timeline with family: exponential",
            )
        _check_alone(model, target)
        return False
    if not target.settles(EVENTS, DURATION):
        return False
    if not isinstance(family, Survival):
        raise refusal(
            place, "only a survival study ends at `events` or a `duration`; size this one by `n`"
        )
    if "follow_up" in spec.places:
        raise refusal(
            place,
            f"this ends the study, as does `follow_up` on line {spec.places['follow_up'].line}; "
            "remove `follow_up`, and give `duration` to the targets that end at a set time",
        )
    if model.design.poisson_enrolment and target.settles(EVENTS):
        raise refusal(
            place, "a study that ends at a count of events needs a fixed size; remove `enrolment`"
        )
    if not sized:
        _check_alone(model, target)
    return not sized
