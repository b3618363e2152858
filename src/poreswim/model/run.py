"""What decides a trajectory, besides its medium."""

from dataclasses import Field, dataclass, field, fields, is_dataclass, replace
from typing import Any

from poreswim.model.rod import Dynamics, Fluid, Rod
from poreswim.model.settings import Simulation
from poreswim.motility.pattern import Pattern
from poreswim.motility.program import Program, compile_pattern


def _is_left_out(owner: Any, setting: Field[Any]) -> bool:
    """Whether a field of the dataclass `owner` is marked as optional, and is at its default."""
    if not setting.metadata.get("optional"):
        return False
    default = setting.default_factory() if callable(setting.default_factory) else setting.default
    return bool(getattr(owner, setting.name) == default)


def _plain(value: Any) -> Any:
    """What `dataclasses.asdict` gives, without the optional fields that are at their defaults."""
    if is_dataclass(value):
        return {each.name: _plain(getattr(value, each.name)) for each in fields(value) if not _is_left_out(value, each)}
    if isinstance(value, dict):
        return {key: _plain(item) for key, item in value.items()}
    if isinstance(value, list):
        return [_plain(item) for item in value]
    if isinstance(value, tuple):
        return tuple(_plain(item) for item in value)
    return value


@dataclass(frozen=True)
class Run:
    """Everything but the medium that decides a trajectory."""

    pattern: Pattern
    rod: Rod = field(default_factory=Rod)
    fluid: Fluid = field(default_factory=Fluid)
    simulation: Simulation = field(default_factory=Simulation)
    seed: int = 1
    events: tuple[str, ...] = field(default=(), metadata={"optional": True})  # to record, such as "contact"

    @property
    def dynamics(self) -> Dynamics:
        """The mass, inertia and frictions of this rod in this fluid."""
        return Dynamics.of(self.rod, self.fluid, self.simulation.density)

    @property
    def program(self) -> Program:
        """The pattern as the tables that the controller steps through."""
        simulation = self.simulation
        return compile_pattern(
            self.pattern, self.rod.speed, simulation.control_interval, simulation.warmup_intervals, self.rod.wall_speed
        )

    @property
    def fastest_rod(self) -> Rod:
        """The rod with the speed of the fastest cell in its fastest phase, which the numerics must suit."""
        speeds = [self.rod.speed if phase.speed is None else phase.speed for phase in self.pattern.phases]
        return replace(self.rod, speed=max(speeds) * self.rod.fastest_pace, speed_spread=0.0)

    @property
    def fastest_spin(self) -> float:
        """The angular speed that the rod reaches in the pattern's fastest turn, in rad/s."""
        spin_up_time = self.dynamics.inertia / self.dynamics.rotational_friction
        return self.pattern.fastest_turn(self.simulation.control_interval, spin_up_time)

    def to_dict(self) -> dict[str, Any]:
        """The run as plain data, from which its identity and its seed are made.

        A field with `metadata={"optional": True}` is left out while it is at its default, at any depth. Mark every
        new field so, and stored runs keep their identities and seeds.
        """
        plain: dict[str, Any] = _plain(self)
        return plain

    @classmethod
    def from_dict(cls, plain: dict[str, Any]) -> "Run":
        """The run that `to_dict` gave `plain` for."""
        return cls(
            Pattern.from_dict(plain["pattern"]),
            Rod(**plain["rod"]),
            Fluid(**plain["fluid"]),
            Simulation(**plain["simulation"]),
            plain["seed"],
            tuple(plain.get("events", ())),
        )
