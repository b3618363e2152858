"""A motility pattern as plain data, with every parameter filled in. Units are µm, s and rad."""

import math
from dataclasses import dataclass, field
from typing import Any

from poreswim.motility.actions import ACTIONS, Action
from poreswim.motility.chemotaxis import Chemotaxis
from poreswim.motility.distributions import ANGLES, DURATIONS, Angle, Duration
from poreswim.motility.sensors import SENSORS, SensorKind

Chances = tuple[tuple[int, float], ...]  # (index of a phase, probability)


@dataclass(frozen=True)
class Law:
    """A distribution by its name in `distributions.py`, with the values of its first and second key."""

    name: str
    scale: float = 0.0
    shape: float = 0.0

    def of_durations(self) -> Duration:
        """The distribution of durations that this names."""
        return DURATIONS[self.name](self.scale, self.shape)

    def of_angles(self) -> Angle:
        """The distribution of angles that this names."""
        return ANGLES[self.name](self.scale, self.shape)

    @property
    def mean_duration(self) -> float:
        """The mean of a distribution of durations, in s. It may be infinite."""
        return self.of_durations().mean()


@dataclass(frozen=True)
class Sensor:
    """A sensor by its name in `sensors.py`, with the values of its keys and the phases that it leads to.

    `memory` and `below` are 0 for a sensor that lacks these keys.
    """

    name: str
    memory: float
    below: float
    following: Chances
    other_keys: tuple[tuple[str, float], ...] = field(default=(), metadata={"optional": True})

    @property
    def kind(self) -> type[SensorKind]:
        """Its entry in the registry."""
        return SENSORS[self.name]

    @property
    def values(self) -> dict[str, float]:
        """The value of each key."""
        return {"memory": self.memory, "below": self.below, **dict(self.other_keys)}


@dataclass(frozen=True)
class Phase:
    """An action from `actions.py`, what ends it, and what follows. With no way to end, it lasts for ever."""

    action: str
    duration: Law | None = None
    angle: Law | None = None
    sensor: Sensor | None = None
    following: Chances = ()
    speed: float | None = field(default=None, metadata={"optional": True})  # of the average cell, if not the agent's
    circling: float = field(default=0.0, metadata={"optional": True})  # rad/s about z, anticlockwise from above
    gain: float | None = field(default=None, metadata={"optional": True})  # of chemotaxis, if not the pattern's

    @property
    def does(self) -> Action:
        """The action's entry in the registry."""
        return ACTIONS[self.action]

    def swimming_speed(self, usual: float) -> float:
        """The speed in this phase, in µm/s, of an agent whose `usual` speed is given."""
        if not self.does.swims:
            return 0.0
        return usual if self.speed is None else self.speed


def _fastest_spin(phase: Phase, control_interval: float, spin_up_time: float) -> float:
    if phase.angle is None:
        return abs(phase.circling)
    shortest = control_interval
    if phase.duration:
        shortest = max(shortest, phase.duration.of_durations().shortest())
    reached = -math.expm1(-shortest / spin_up_time) if spin_up_time else 1.0
    return reached * phase.angle.of_angles().largest(shortest) / shortest


def _pairs(plain: Any) -> tuple[Any, ...]:
    return tuple(tuple(pair) for pair in plain)


def _sensor_from(plain: dict[str, Any]) -> Sensor:
    other_keys = _pairs(plain.get("other_keys", ()))
    return Sensor(plain["name"], plain["memory"], plain["below"], _pairs(plain["following"]), other_keys)


def _phase_from(plain: dict[str, Any]) -> Phase:
    return Phase(
        action=plain["action"],
        duration=Law(**plain["duration"]) if plain["duration"] else None,
        angle=Law(**plain["angle"]) if plain["angle"] else None,
        sensor=_sensor_from(plain["sensor"]) if plain["sensor"] else None,
        following=_pairs(plain["following"]),
        speed=plain.get("speed"),
        circling=plain.get("circling", 0.0),
        gain=plain.get("gain"),
    )


@dataclass(frozen=True)
class Pattern:
    """A way of swimming: its phases, of which the first is the start."""

    phases: tuple[Phase, ...]
    chemotaxis: Chemotaxis | None = field(default=None, metadata={"optional": True})

    def gain_in(self, phase: Phase) -> float:
        """Return the gain of chemotaxis in a phase. Unless a phase has its own, only runs with a duration respond."""
        if not self.chemotaxis or not phase.duration:
            return 0.0
        if phase.gain is not None:
            return phase.gain
        return self.chemotaxis.gain if phase.does.swims else 0.0

    @property
    def heeds_attractants(self) -> bool:
        """Whether an attractant changes what the cell does."""
        return any(map(self.gain_in, self.phases))

    @property
    def longest_mean_duration(self) -> float:
        """The longest mean duration of a timed phase, or memory of a sensor, in s."""
        durations = [phase.duration.mean_duration for phase in self.phases if phase.duration]
        return max([0.0, self.longest_memory, *durations])

    @property
    def longest_memory(self) -> float:
        """The longest memory of a sensor, in s."""
        return max((phase.sensor.memory for phase in self.phases if phase.sensor), default=0.0)

    @property
    def feels_walls(self) -> bool:
        """Whether any sensor needs to know of contacts."""
        return any(phase.sensor.kind.feels_walls for phase in self.phases if phase.sensor)

    def fastest_turn(self, control_interval: float, spin_up_time: float = 0.0) -> float:
        """An angular speed, in rad/s, that a turn exceeds only rarely if at all, less what inertia holds back."""
        return max(_fastest_spin(phase, control_interval, spin_up_time) for phase in self.phases)

    @classmethod
    def from_dict(cls, plain: dict[str, Any]) -> "Pattern":
        """The pattern for which `dataclasses.asdict` gave `plain`."""
        chemotaxis = Chemotaxis(**plain["chemotaxis"]) if plain.get("chemotaxis") else None
        return cls(tuple(_phase_from(phase) for phase in plain["phases"]), chemotaxis)
