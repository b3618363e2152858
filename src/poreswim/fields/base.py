"""What a kind of field must know. Nothing outside its class asks which kind it has."""

import math
from abc import ABC, abstractmethod
from collections.abc import Mapping
from dataclasses import asdict, dataclass
from typing import Any, ClassVar, NamedTuple

import numpy as np

from poreswim.fields.keys import Key
from poreswim.fields.solving.sizing import Demand
from poreswim.fields.solving.solution import Problem, Solution
from poreswim.media.base import Medium
from poreswim.model.rod import Fluid
from poreswim.model.run import Run
from poreswim.model.scales import Scales
from poreswim.support.identity import VERSIONS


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

    @property
    def sense(self) -> float:
        """1 along the axis, or −1 against it."""
        return float(self.direction[self.axis])

    def to_dict(self) -> dict[str, Any]:
        """Return its part of a run's identity: its keys, and the version of its solver if that was ever raised."""
        version = VERSIONS.get(self.NAME, 1)
        return asdict(self) | ({"version": version} if version > 1 else {})


class Current(NamedTuple):
    """A velocity of the fluid, which carries the cells and turns them. Units are µm and s."""

    solution: Solution
    scale: float  # from the solution's values to the velocity; negative against the axis
    mean_speed: float  # in the pores that lead across
    peak_speed: float
    peak_shear: float


class Gradient(NamedTuple):
    """A concentration in µM: `at_origin` + `slope` × (the coordinate along `axis` − `origin` + the detour)."""

    detour: Solution | None
    axis: int
    origin: float
    at_origin: float
    slope: float  # for each µm
    floor: float | None  # None in a medium without end, where cells respond everywhere as they do at the origin


class Effects(NamedTuple):
    """All that an engine reads from the fields. It names ways of acting on a cell, and no kind of field."""

    # A constant force, as the velocity in µm/s that it gives a free cell. It is the same in every mirror image.
    drift: tuple[float, float, float] = (0.0, 0.0, 0.0)
    # A torque, as the vector in 1/s whose product director × vector is the spin that it gives a free cell.
    aligning: tuple[float, float, float] = (0.0, 0.0, 0.0)
    current: Current | None = None
    gradient: Gradient | None = None
    doubts: tuple[str, ...] = ()  # for the notes of the results


class Setting(NamedTuple):
    """Where a field acts."""

    medium: Medium
    column: Any  # a Column with its length, or None
    fluid: Fluid
    solution: Solution | None  # of the field's `problem`, if it has one


@dataclass(frozen=True)
class Field(Condition, ABC):
    """Something besides the walls that acts on every cell."""

    STEERS: ClassVar[bool] = False  # whether it acts through the swimming. Then swimmers are ranked by their drift
    STEP_COST: ClassVar[float] = 1.0  # a time step with it, over one without

    @property
    def problem(self) -> Problem | None:
        """What must be solved in each geometry, if the field depends on the walls."""
        return None

    def added_speed(self, run: Run, scales: Scales) -> float:
        """Return what it adds to the speed at which a cell meets walls, in µm/s. The numerics allow for that."""
        return 0.0

    def mean_speed(self, scales: Scales, fluid: Fluid) -> float:
        """Return roughly how fast it carries a passive cell through such a medium, in µm/s."""
        return 0.0

    def mixing_length(self, scales: Scales) -> float:
        """Return the distance in µm over which a cell must spread to feel all of the field, if that varies."""
        return 0.0

    @abstractmethod
    def drives(self, scales: Scales) -> bool:
        """Return whether it makes cells drift along its axis, in a medium of these scales."""

    @abstractmethod
    def added_to(self, effects: Effects, setting: Setting) -> Effects:
        """Return the other fields' `effects` with its own."""

    def check(self, scales: Scales, fields: tuple["Field", ...], engine: str) -> None:
        """Raise an InputError if it cannot act in such a medium, among these fields or on this engine."""

    def check_column(self, column: Any) -> None:
        """Raise an InputError if it cannot act in this column, whose length may not be known yet."""

    def doubts(self, scales: Scales, fluid: Fluid) -> list[str]:
        """Return what the user should be warned of before any run."""
        return []


@dataclass(frozen=True)
class SolvedField(Field, ABC):
    """A field that must be solved for in each geometry. Its solutions are a stage of their own, with a table."""

    TABLE: ClassVar[str]
    TABLE_DESCRIPTION: ClassVar[str]
    FACTS: ClassVar[tuple[str, ...]]  # the table's columns. The first gets an error over the geometries
    DEMAND: ClassVar[Demand]
    SHADE: ClassVar[str]  # what `picture` shows

    voxel_size: float | None = None

    @property
    def problem(self) -> Problem | None:
        """What must be solved in each geometry."""
        return Problem(self.NAME, self.axis, self.voxel_size)

    @classmethod
    @abstractmethod
    def solve(cls, medium: Medium, problem: Problem, threads: int = 1) -> Solution:
        """Return the solution in one geometry."""

    @classmethod
    @abstractmethod
    def picture(cls, solution: Solution, points: np.ndarray) -> tuple[np.ndarray, np.ndarray | None]:
        """Return a number to shade each of the points [..., axis] by, and any vectors that lines should follow."""

    @classmethod
    def grid_doubts(cls, facts: Mapping[str, float]) -> tuple[str, ...]:
        """Return a warning if the grid was too coarse for the solution with these facts."""
        error = facts["grid_error"]
        if abs(error) <= cls.DEMAND.tolerated_error:
            return ()
        size = "an unknown amount" if math.isnan(error) else f"about {error:+.0%}"
        return (
            f"the {cls.NAME}'s grid of {facts['voxel_size_um']:.3g} um is too coarse: "
            f"the {cls.TABLE} is off by {size}. A smaller {cls.NAME}.voxel_size takes more memory",
        )


def across(speed: float, sideways: float) -> float:
    """Return what a motion at right angles adds to a speed."""
    return math.hypot(speed, sideways) - speed
