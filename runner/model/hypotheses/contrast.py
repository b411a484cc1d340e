"""A hypothesis as a statement about one log odds, log odds ratio or log hazard ratio."""

from dataclasses import dataclass

import numpy as np

from ...numerics.arrays import Array
from ..families.roles import Contrasted
from ..scenario import Scenario
from .hypothesis import Boundary
from .null_fit import NO_NULL, null_point


@dataclass(frozen=True)
class Contrast:
    """The last cell against the first, or the only cell."""

    truth: Array
    null: Array
    # 1 if the contrast rises with the boundary's effect, else -1.
    sign: Array
    # The best-fitting null's parameters.
    theta: Array


def _contrast(scenario: Scenario, theta: Array) -> Array:
    model = scenario.model
    scope = model.population.cells(scenario.rows.values)
    eta = model.predict(scope | model.by_name(theta, 2))
    assert isinstance(model.family, Contrasted)
    cells = model.family.log_contrast(eta, model.settings(scope))[:, :, 0]
    return np.asarray(cells[:, -1] - (cells[:, 0] if model.design.cells > 1 else 0))


def contrast_at(scenario: Scenario, boundary: Boundary, test: str) -> Contrast:
    """Rows fail unless the contrast is the same all along the boundary."""
    rows, basis, place = scenario.rows, scenario.coordinates.basis, scenario.hypothesis.place
    theta, deviance = null_point(scenario, boundary)
    rows.fail(np.isnan(deviance), place, NO_NULL)
    null = _contrast(scenario, theta)
    jacobian = boundary.plain.at(theta, rows.values)[1]
    across = (jacobian @ basis)[:, 0]
    across = across / np.linalg.norm(across, axis=1, keepdims=True)
    # Steps of a size that suits the parameters, however rare the events.
    reach = np.abs(basis).sum(axis=2)
    size = 1e-5 * np.minimum(1, np.where(theta == 0, 1, np.abs(theta) / reach + 1e-6).min(axis=1))

    def slope(direction: Array) -> Array:
        step = size[:, None] * (basis @ direction[:, :, None])[:, :, 0]
        return _contrast(scenario, theta + step) - _contrast(scenario, theta - step)

    rise = slope(across)
    drift = sum(
        np.abs(slope(unit - across * (across @ unit)[:, None])) for unit in np.eye(theta.shape[1])
    )
    rows.fail(
        ~(drift < 1e-3 * np.abs(rise)),
        place,
        f"{test}, and this null hypothesis does not fix that; "
        "state it as an equality of the groups or on that scale, or use kind: score",
    )
    return Contrast(_contrast(scenario, scenario.truth), null, np.sign(rise), theta)
