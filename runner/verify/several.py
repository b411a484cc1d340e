"""Run each real test on the same subjects, and then the procedure."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ..decisions.several.joint import Joint
from ..decisions.several.procedures import succeeds
from ..decisions.several.rule import Several
from ..model.fits.sample import Sample
from ..model.hypotheses.null_fit import null_point
from ..model.rows import Rows
from ..model.sampling.calendar import at_events
from ..model.scenario import Scenario
from ..numerics.arrays import Array, Scope
from ..numerics.streams import Stream
from .rejections import SLACK
from .statistics import p_values
from .trial import Trial

# The procedure, the order that it has the parts in, and its level.
Planned = tuple[Joint, Array, float]


@dataclass(frozen=True, kw_only=True)
class SeveralTrial(Trial):
    """As a plain trial, it is that of its first hypothesis."""

    rule: Several
    parts: tuple[Trial, ...]

    @classmethod
    def of(cls, scenario: Scenario, rule: Several) -> "SeveralTrial":
        parts = [Trial.plan(one.at(scenario), one.analysis, one.rule, None) for one in rule.parts]
        return cls(**{**vars(parts[0]), "rule": rule, "parts": tuple(parts)})

    def sized(self, n: float, shares: Array) -> "SeveralTrial":
        parts = tuple(part.sized(n, shares) for part in self.parts)
        return replace(self, n=float(n), shares=shares, parts=parts)

    def under_null(self) -> "SeveralTrial | None":
        """Each endpoint at the best fit under all its nulls."""
        found, parts = {}, []
        for part in self.parts:
            if (endpoint := part.model.study.endpoint) not in found:
                complete = self.rule.complete[endpoint]
                found[endpoint] = null_point(part.scenario.under(complete), complete.boundaries[0])
            theta, deviance = found[endpoint]
            if not deviance[0] >= 0:
                return None
            parts.append(replace(part, theta=theta))
        return replace(self, theta=parts[0].theta, is_null=True, parts=tuple(parts))

    @property
    def work(self) -> float:
        return sum(part.work for part in self.parts)

    @property
    def too_large(self) -> bool:
        return any(part.too_large for part in self.parts)

    @property
    def width(self) -> float:
        return max(part.width for part in self.parts)

    @cached_property
    def _true_values(self) -> Scope:
        values = dict(self.values)
        for part in self.parts:
            values |= part.model.by_name(part.theta)
        return values

    @cached_property
    def _latent(self) -> Array:
        assert self.rule.endpoints
        return self.rule.endpoints.latent(Rows(1, self._true_values))

    def procedure_at(self, alpha: float) -> Planned:
        assert self.shares is not None
        curve = self.rule.curve(self.scenario.allocated(self.shares[None]), self.analysis)
        (row,) = curve.rows
        assert row
        return row.joint, row.order, row.joint.level(alpha, curve.error_dfs(0, self.n))

    def _true_nulls(self) -> Array:
        found = []
        for part in self.parts:
            holds = []
            for boundary in part.scenario.hypothesis.boundaries:
                gap, jacobian = boundary.plain.at(part.theta, self.values, True)
                gap = gap / np.linalg.norm(jacobian @ part.scenario.coordinates.basis, axis=2)
                holds.append(((boundary.side * gap if boundary.side else np.abs(gap)) < 1e-4).all())
            found.append(any(holds))
        return np.array(found)

    def samples(self, stream: Stream) -> list[Sample]:
        """One for each part."""
        if self.rule.endpoints:
            drawn = self.rule.endpoints.draw(
                stream, self.sampler.counts, self._true_values, self._latent
            )
            return [drawn[part.model.study.endpoint] for part in self.parts]
        sample = self.sampler.draw(stream, self.values, self.theta)
        return [at_events(sample, self.events) if self.events else sample] * len(self.parts)

    def tally(self, plan: Planned, stream: Stream, tolerance: float) -> Array:
        """How many runs succeed, how many have a failed fit, and how many reject each hypothesis.

        Under the null, to reject any true one counts as a success.
        """
        (joint, order, level), pairs = plan, zip(self.parts, self.samples(stream), strict=True)
        p = np.stack([p_values(part, sample, tolerance) for part, sample in pairs])
        ordered = joint.procedure.rejected(
            -p[order], lambda x: np.where(x > 0, -level * x * SLACK, np.inf)
        )
        rejected = ordered[np.argsort(order)]
        success = (
            rejected[self._true_nulls()].any(axis=0)
            if self.is_null
            else succeeds(rejected, self.rule.required)
        )
        return np.array([success.sum(), np.isnan(p).any(axis=0).sum(), *rejected.sum(axis=1)])
