"""What the tests that compare one or two cells ask of a design."""

from ..errors import listed, refusal
from ..model.model import Model
from ..study.types import Test


def check_cells(kind: str, allowed: tuple[int, ...], model: Model, test: Test) -> None:
    if model.design.cells not in allowed or model.population.covariates:
        groups = listed(map(str, allowed), "or")
        raise refusal(
            test.place("kind"),
            f"kind: {kind} needs {groups} groups, without points or covariates; use kind: score",
        )
