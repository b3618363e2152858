"""What a kind of field must know. Nothing outside its class asks which kind it has."""

from abc import ABC, abstractmethod
from dataclasses import asdict, dataclass
from typing import Any, ClassVar, NamedTuple

import numpy as np

from poreswim.fields.keys import Key
from poreswim.media.base import Medium
from poreswim.model.scales import Scales


@dataclass(frozen=True)
class Condition:
    """A section of a sweep that has a direction. `KEYS` describes each attribute of the dataclass."""

    NAME: ClassVar[str]
    SUMMARY: ClassVar[str]  # for the schema, which editors show
    KEYS: ClassVar[dict[str, Key]]

    along: str = "x"

    def __post_init__(self) -> None:
        for name, key in self.KEYS.items():
            object.__setattr__(self, name, key.checked(f"{self.NAME}.{name}", getattr(self, name)))

    @property
    def axis(self) -> int:
        """0, 1 or 2 for x, y or z, in either sense."""
        return "xyz".index(self.along[-1])

    @property
    def direction(self) -> np.ndarray:
        """The unit vector of `along`."""
        vector = np.zeros(3)
        vector[self.axis] = -1.0 if self.along.startswith("-") else 1.0
        return vector

    def to_dict(self) -> dict[str, Any]:
        """Return its part of a run's identity, which the class also takes as keyword arguments."""
        return asdict(self)


class Effects(NamedTuple):
    """All that an engine reads from the fields. It names ways of acting on a cell, and no kind of field."""

    # A constant force, as the velocity in µm/s that it gives a free cell. It is the same in every mirror image.
    drift: tuple[float, float, float] = (0.0, 0.0, 0.0)


class FieldCost(NamedTuple):
    """What a field adds to the cost of a run, roughly."""

    seconds: float = 0.0  # to compute it for the geometry
    megabytes: float = 0.0
    step_factor: float = 1.0  # a time step with it, over one without


@dataclass(frozen=True)
class Field(Condition, ABC):
    """Something besides the walls that acts on every cell."""

    @property
    @abstractmethod
    def added_speed(self) -> float:
        """The most that it adds to a cell's speed, in µm/s. The time step and the neighbour lists allow for it."""

    def mean_speed(self, scales: Scales) -> float:
        """Return roughly how fast it carries a passive cell through such a medium, in µm/s."""
        return self.added_speed

    @abstractmethod
    def drives(self, scales: Scales) -> bool:
        """Return whether it makes cells drift along its axis, in a medium of these scales."""

    @abstractmethod
    def added_to(self, effects: Effects, medium: Medium) -> Effects:
        """Compute the field for this geometry, and return the other fields' `effects` with its own."""

    def cost(self, voxels: int) -> FieldCost:
        """Return what it costs in a medium of so many voxels. A uniform field costs nothing."""
        return FieldCost()

    def check(self, scales: Scales, fields: tuple["Field", ...], engine: str) -> None:
        """Raise an InputError if it cannot act in such a medium, among these fields or on this engine."""
