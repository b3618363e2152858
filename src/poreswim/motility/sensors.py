"""The registry of sensors: what can end a phase besides its clock. docs/architecture.md shows how to add one.

The controller has numba compile each sensor's `start` and `fires`. So they may use only their arguments, arithmetic
and `math`. This module does not import numba, since planning a study needs it too.
"""

import math
from abc import ABC, abstractmethod
from collections.abc import Mapping
from typing import Any, ClassVar, NamedTuple

import numpy as np

from poreswim.motility.keys import TIME, Key

Triple = tuple[float, float, float]


class Cell(NamedTuple):
    """What a sensor can know of its cell at the start of a control interval."""

    position: Triple  # in µm, not folded into a periodic box
    director: Triple  # the unit vector along the rod
    forwards: bool  # whether it swims along the director, or against it
    speed: float  # in µm/s: how fast it swims in this phase if nothing is in the way, or else in a usual run
    touching: bool  # whether it has touched a wall in the last interval; only for a sensor that `feels_walls`
    moved: Triple  # in µm, over the last interval, or over `memory` for a sensor that `remembers_path`; not in `start`
    interval: float  # the control interval, in s


class SensorKind(ABC):
    """A kind of sensor: its keys, its state, and when it fires.

    Each cell has an array `state`, which belongs to the sensor of its present phase. `keys` reach `fires` as
    attributes, in µm, s and rad. Only `memory` is counted in control intervals, and is at least 1. No sensor
    fires before its phase has lasted for `memory`.
    """

    name: ClassVar[str]
    description: ClassVar[str]  # for the table in docs/patterns.md
    keys: ClassVar[dict[str, Key]]
    state: ClassVar[tuple[str, ...]] = ()  # what each number of the state is
    feels_walls: ClassVar[bool] = False  # the engines then detect contacts
    remembers_path: ClassVar[bool] = False  # the controller then keeps the positions of the last `memory`

    @staticmethod
    def start(state: np.ndarray, cell: Cell) -> None:
        """Set the state at the start of a phase."""
        for index in range(len(state)):
            state[index] = 0.0

    @staticmethod
    @abstractmethod
    def fires(state: np.ndarray, keys: Any, cell: Cell) -> bool:
        """Update the state, once in each control interval, and return whether the phase should end."""

    @staticmethod
    @abstractmethod
    def time_to_fire(keys: Mapping[str, float], speed: float) -> float:
        """About how long it takes to fire at this speed where there are no walls, in s. It may be infinite."""


SENSORS: dict[str, type[SensorKind]] = {}


def register(kind: type[SensorKind]) -> type[SensorKind]:
    """Enter a sensor in `SENSORS`, from which the schema, the controller and the docs' table are made."""
    SENSORS[kind.name] = kind
    return kind


@register
class Displacement(SensorKind):
    """Notices that the cell gets nowhere."""

    name = "displacement"
    description = "fires if the rod is nearer than `below` to where it was `memory` ago"
    keys = {"memory": TIME, "below": Key("length", 0.0, 1e6)}
    remembers_path = True

    @staticmethod
    def fires(state: np.ndarray, keys: Any, cell: Cell) -> bool:
        """Whether the displacement over `memory` is too short."""
        x, y, z = cell.moved
        return x * x + y * y + z * z < keys.below * keys.below

    @staticmethod
    def time_to_fire(keys: Mapping[str, float], speed: float) -> float:
        """`memory` for a cell that is too slow even without walls."""
        return keys["memory"] if speed * keys["memory"] < keys["below"] else math.inf


@register
class Speed(SensorKind):
    """Notices that the cell has slowed down."""

    name = "speed"
    description = (
        "fires if the speed in the direction of swimming, averaged exponentially over `memory`, is under `below`"
    )
    keys = {"memory": TIME, "below": Key("speed", 0.0, 1e6)}
    state = ("the average speed",)

    @staticmethod
    def start(state: np.ndarray, cell: Cell) -> None:
        """Start the average at the cell's own speed."""
        state[0] = cell.speed

    @staticmethod
    def fires(state: np.ndarray, keys: Any, cell: Cell) -> bool:
        """Whether the average, with the last interval taken in, is too low."""
        x, y, z = cell.moved
        along = (x * cell.director[0] + y * cell.director[1] + z * cell.director[2]) / cell.interval
        speed = along if cell.forwards else -along
        state[0] += (speed - state[0]) / keys.memory
        return state[0] < keys.below

    @staticmethod
    def time_to_fire(keys: Mapping[str, float], speed: float) -> float:
        """`memory` for a cell that is too slow even without walls."""
        return keys["memory"] if speed < keys["below"] else math.inf


@register
class Contact(SensorKind):
    """Notices that the cell is at a wall."""

    name = "contact"
    description = "fires if the rod has [touched a wall](cells.md#at-a-wall) for `memory` without a break"
    keys = {"memory": TIME._replace(default=0.0)}
    state = ("the intervals in contact",)
    feels_walls = True

    @staticmethod
    def fires(state: np.ndarray, keys: Any, cell: Cell) -> bool:
        """Whether the contact has lasted for `memory`."""
        state[0] = state[0] + 1 if cell.touching else 0.0
        return state[0] >= keys.memory

    @staticmethod
    def time_to_fire(keys: Mapping[str, float], speed: float) -> float:
        """Infinite: there is nothing to touch."""
        return math.inf


@register
class Free(SensorKind):
    """Notices that the cell has left the walls."""

    name = "free"
    description = "fires if the rod has touched no wall for `memory`"
    keys = {"memory": TIME._replace(default=0.0)}
    state = ("the intervals without contact",)
    feels_walls = True

    @staticmethod
    def fires(state: np.ndarray, keys: Any, cell: Cell) -> bool:
        """Whether the last contact is `memory` ago."""
        state[0] = 0.0 if cell.touching else state[0] + 1
        return state[0] >= keys.memory

    @staticmethod
    def time_to_fire(keys: Mapping[str, float], speed: float) -> float:
        """`memory`, since the cell is free from the start."""
        return keys["memory"]
