"""The drift along a case's leading field, and whether a longer run would give the same."""

import math
from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np

from poreswim.analysis.fit import AGEING_STANDARD_ERRORS, standard_error
from poreswim.observables.probes import SIGNIFICANT, TOLERANCE
from poreswim.observables.ranks import Range

LARGEST_CHANGE = 0.035  # between the halves, over the drift


class DriftAlong(NamedTuple):
    """Each agent's velocity [replica, agent] in µm/s, over the whole run and over its second half."""

    whole: np.ndarray
    late: np.ndarray

    @classmethod
    def of(cls, fit: Mapping[str, Any]) -> "DriftAlong":
        """Return the drift in the fit of a case that has a field."""
        direction = fit["provenance"]["direction"][: fit["agent_drift"].shape[2]]
        return cls(fit["agent_drift"] @ direction, fit["agent_late_drift"] @ direction)

    @property
    def value(self) -> float:
        """The drift."""
        return float(self.whole.mean())

    @property
    def replicas(self) -> np.ndarray:
        """The drift in each replica."""
        return self.whole.mean(axis=1)

    @property
    def halves(self) -> tuple[float, float]:
        """The drift in the first and in the second half."""
        return 2 * self.value - float(self.late.mean()), float(self.late.mean())

    @property
    def has_converged(self) -> bool:
        """Whether the halves agree, within their errors or nearly. Cells that a field holds against walls age."""
        changes = 2 * (self.late - self.whole).ravel()
        allowed = np.maximum(AGEING_STANDARD_ERRORS * standard_error(changes), LARGEST_CHANGE * abs(self.value))
        return bool(abs(changes.mean()) <= allowed)

    @property
    def range_in_longer_runs(self) -> Range | None:
        """Where the drift may end up if it has not converged: between its value and nothing, or as far again."""
        if self.has_converged:
            return None
        early, late = self.halves
        limit = 0.0 if abs(late) < abs(early) else late + 2 * (late - early)
        return min(self.value, limit), max(self.value, limit)

    def differs_from(self, other: "DriftAlong") -> bool:
        """Return whether the drift between an image's other walls differs by more than is tolerated."""
        noise = math.hypot(*(float(standard_error(each.whole.ravel())) for each in (self, other)))
        return abs(other.value - self.value) > max(TOLERANCE * abs(self.value), SIGNIFICANT * noise)
