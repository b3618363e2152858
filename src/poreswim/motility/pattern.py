"""A motility pattern as plain data, with every parameter filled in. Units are µm, s and rad."""

import math
from dataclasses import dataclass
from typing import Any

Chances = tuple[tuple[int, float], ...]  # (index of a phase, probability)


@dataclass(frozen=True)
class Law:
    """How a duration or an angle is drawn.

    ============  =====================  ==================
    name          scale                  shape
    ============  =====================  ==================
    fixed         the value
    exponential   mean
    gamma         mean                   shape
    power_law     minimum                exponent of the pdf
    uniform       maximum                minimum
    diffusive     rotational diffusivity
    isotropic
    ============  =====================  ==================
    """

    name: str
    scale: float = 0.0
    shape: float = 0.0

    @property
    def mean_duration(self) -> float:
        if self.name == "power_law":
            return self.scale * (self.shape - 1) / (self.shape - 2) if self.shape > 2 else math.inf
        return self.scale


@dataclass(frozen=True)
class Sensor:
    """Ends a phase when the `displacement` over `memory`, or the `speed` averaged over it, is too low.

    Or when the rod has been in `contact` with a wall, or `free` of all walls, for as long as `memory`.
    """

    name: str
    memory: float
    below: float
    following: Chances


@dataclass(frozen=True)
class Phase:
    """`swim`, `turn` or `pause` for a while, or `reverse` at once. With no way to end, it lasts forever."""

    action: str
    duration: Law | None = None
    angle: Law | None = None
    sensor: Sensor | None = None
    following: Chances = ()
    speed: float | None = None  # of the average cell, if not the agent's own
    circling: float = 0.0  # rad/s about z, anticlockwise from above


@dataclass(frozen=True)
class Pattern:
    """Phases, of which the first is the start."""

    phases: tuple[Phase, ...]

    @property
    def longest_mean_duration(self) -> float:
        """The longest mean duration of a timed phase, or memory of a sensor, in s."""
        durations = [phase.duration.mean_duration for phase in self.phases if phase.duration]
        return max([0.0, self.longest_memory, *durations])

    @property
    def longest_memory(self) -> float:
        return max((phase.sensor.memory for phase in self.phases if phase.sensor), default=0.0)

    @property
    def feels_walls(self) -> bool:
        return any(phase.sensor and phase.sensor.name in ("contact", "free") for phase in self.phases)

    def fastest_turn(self, control_interval: float, spin_up_time: float = 0.0) -> float:
        """An angular speed, in rad/s, that a turn exceeds only rarely if at all, less what inertia holds back."""

        def rate(duration: Law | None, angle: Law) -> float:
            bounded = duration and duration.name in ("fixed", "power_law")
            shortest = max(control_interval, duration.scale if duration and bounded else 0.0)
            reached = -math.expm1(-shortest / spin_up_time) if spin_up_time else 1.0
            if angle.name == "diffusive":
                return reached * min(math.pi, 3 * math.sqrt(4 * angle.scale * shortest)) / shortest
            return reached * (math.pi if angle.name == "isotropic" else angle.scale) / shortest

        return max(rate(phase.duration, phase.angle) if phase.angle else abs(phase.circling) for phase in self.phases)

    @classmethod
    def from_dict(cls, plain: dict[str, Any]) -> "Pattern":
        """The inverse of `dataclasses.asdict`."""

        def chances(owner: dict[str, Any]) -> Chances:
            return tuple((index, chance) for index, chance in owner["following"])

        def phase(fields: dict[str, Any]) -> Phase:
            duration, angle, sensor = fields["duration"], fields["angle"], fields["sensor"]
            return Phase(
                fields["action"],
                duration and Law(**duration),
                angle and Law(**angle),
                sensor and Sensor(sensor["name"], sensor["memory"], sensor["below"], chances(sensor)),
                chances(fields),
                fields.get("speed"),
                fields.get("circling", 0.0),
            )

        return cls(tuple(phase(fields) for fields in plain["phases"]))
