"""The registry of distributions, from which the durations of phases and the angles of turns are drawn.

A distribution has up to two keys. The value of the first is its `scale`, and that of the second its `shape`.
Its compiled sampler is in `laws.py`, so that a study can be planned without importing numba.
"""

import math
from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from poreswim.motility.keys import ANGLE, TIME, Key

FOREVER = 1e12  # s
_QUANTILES = (np.arange(400) + 0.5) / 400


@dataclass(frozen=True)
class Distribution(ABC):
    """What the distributions of durations and of angles have in common."""

    keys: ClassVar[dict[str, Key]]
    description: ClassVar[str]  # for the table in docs/patterns.md
    sampler: ClassVar[str]  # the name of a function in laws.py

    scale: float = 0.0
    shape: float = 0.0

    def objection(self) -> str:
        """Why the two values do not go together, or "" if they do."""
        return ""


class Duration(Distribution):
    """A distribution of durations, in s."""

    def mean(self) -> float:
        """The mean, which may be infinite."""
        return self.scale

    def sample_mean(self) -> float:
        """The mean that a few hundred draws would show, which is finite."""
        return self.mean()

    def shortest(self) -> float:
        """The duration that no draw falls below."""
        return 0.0

    @abstractmethod
    def decay(self, rate: float) -> float:
        """How much of a correlation is lost at `rate` during the phase: 1 − ⟨exp(−rate × t)⟩ over the durations t."""


class FixedDuration(Duration):
    """Always the same duration."""

    keys = {"value": TIME}
    description = "always that long"
    sampler = "fixed"

    def shortest(self) -> float:
        """The value itself."""
        return self.scale

    def decay(self, rate: float) -> float:
        """1 − exp(−rate × value)."""
        return -math.expm1(-rate * self.scale)


class Exponential(Duration):
    """The waiting time of a Poisson process."""

    keys = {"mean": TIME}
    description = "the phase is equally likely to end at any moment"
    sampler = "exponential"

    def decay(self, rate: float) -> float:
        """That of a gamma distribution of shape 1."""
        return Gamma(self.scale, 1.0).decay(rate)


class Gamma(Duration):
    """The gamma distribution, by its mean and shape."""

    keys = {"mean": TIME, "shape": Key("number", 0.01, 1e6)}
    description = "the larger the shape, the more alike the durations"
    sampler = "gamma"

    def decay(self, rate: float) -> float:
        """1 − (1 + rate × mean / shape)^−shape."""
        return -math.expm1(-self.shape * math.log1p(rate * self.scale / self.shape))


class PowerLaw(Duration):
    """Pareto's distribution, by its minimum and the exponent of its density."""

    keys = {"minimum": TIME, "exponent": Key("number", 1.01, 100.0)}
    description = "the probability of a duration t falls as `t^−exponent`"
    sampler = "power_law"

    def _durations(self) -> np.ndarray:
        return np.minimum(self.scale * _QUANTILES ** (-1 / (self.shape - 1)), FOREVER)

    def mean(self) -> float:
        """The mean, which is infinite up to an exponent of 2."""
        return self.scale * (self.shape - 1) / (self.shape - 2) if self.shape > 2 else math.inf

    def sample_mean(self) -> float:
        """The mean of evenly spaced quantiles."""
        return float(self._durations().mean())

    def shortest(self) -> float:
        """The minimum."""
        return self.scale

    def decay(self, rate: float) -> float:
        """The mean loss over evenly spaced quantiles."""
        return float(-np.expm1(-rate * self._durations()).mean())


class Angle(Distribution):
    """A distribution of angles, in rad. The mean cosine of a turn of duration t is mean_cosine × exp(−rate × t)."""

    @abstractmethod
    def mean_cosine(self) -> float:
        """The part of the mean cosine that does not depend on the duration."""

    def rate(self) -> float:
        """The rate at which the mean cosine falls with the duration, in 1/s."""
        return 0.0

    def largest(self, duration: float) -> float:
        """An angle that a turn of this duration exceeds rarely or never."""
        return self.scale


class FixedAngle(Angle):
    """Always the same angle."""

    keys = {"value": ANGLE}
    description = "always that angle"
    sampler = "fixed"

    def mean_cosine(self) -> float:
        """The cosine of the value."""
        return math.cos(self.scale)


class Diffusive(Angle):
    """The angle that rotational diffusion covers."""

    keys = {"diffusivity": Key("rate", 1e-6, 1e6)}
    description = "the angle that rotational diffusion gives in the turn's duration"
    sampler = "diffusive"

    def mean_cosine(self) -> float:
        """1, since a turn that takes no time has no angle."""
        return 1.0

    def rate(self) -> float:
        """Twice the diffusivity."""
        return 2 * self.scale

    def largest(self, duration: float) -> float:
        """Three times the root mean square, up to π."""
        return min(math.pi, 3 * math.sqrt(4 * self.scale * duration))


class Uniform(Angle):
    """Any angle between two limits."""

    keys = {"maximum": ANGLE, "minimum": ANGLE}
    description = "any angle between them is equally likely"
    sampler = "between_limits"

    def objection(self) -> str:
        """Refuses limits in the wrong order."""
        return "the minimum is above the maximum." if self.shape > self.scale else ""

    def mean_cosine(self) -> float:
        """The mean over evenly spaced angles."""
        return float(np.cos(self.shape + (self.scale - self.shape) * _QUANTILES).mean())


class Isotropic(Angle):
    """The angle to a direction that is drawn afresh."""

    keys = {}
    description = "any new direction is equally likely"
    sampler = "isotropic"

    def mean_cosine(self) -> float:
        """0: nothing of the heading is kept."""
        return 0.0

    def largest(self, duration: float) -> float:
        """π, whatever the duration."""
        return math.pi


DURATIONS: dict[str, type[Duration]] = {
    "fixed": FixedDuration,
    "exponential": Exponential,
    "gamma": Gamma,
    "power_law": PowerLaw,
}
ANGLES: dict[str, type[Angle]] = {
    "fixed": FixedAngle,
    "diffusive": Diffusive,
    "uniform": Uniform,
    "isotropic": Isotropic,
}
