"""What decides a trajectory, besides its medium."""

from dataclasses import asdict, dataclass, field, replace
from typing import Any

from poreswim.model.rod import Dynamics, Fluid, Rod
from poreswim.model.settings import Simulation
from poreswim.motility.pattern import Pattern, Phase
from poreswim.motility.program import Program, compile_pattern

_LATER_FIELDS = {
    Rod: ("rotational_diffusivity", "speed_spread", "wall_speed", "contact_range"),
    Phase: ("speed", "circling"),
}


@dataclass(frozen=True)
class Run:
    """Everything but the medium that decides a trajectory."""

    pattern: Pattern
    rod: Rod = field(default_factory=Rod)
    fluid: Fluid = field(default_factory=Fluid)
    simulation: Simulation = field(default_factory=Simulation)
    seed: int = 1

    @property
    def dynamics(self) -> Dynamics:
        return Dynamics.of(self.rod, self.fluid, self.simulation.density)

    @property
    def program(self) -> Program:
        simulation = self.simulation
        timing = (simulation.control_interval, simulation.warmup_intervals)
        return compile_pattern(self.pattern, self.rod.speed, *timing, self.rod.wall_speed)

    @property
    def fastest_rod(self) -> Rod:
        """As the fastest cell is in its fastest phase. The numerics must suit that."""
        speeds = [self.rod.speed if phase.speed is None else phase.speed for phase in self.pattern.phases]
        return replace(self.rod, speed=max(speeds) * self.rod.fastest_pace, speed_spread=0.0)

    @property
    def fastest_spin(self) -> float:
        """The angular speed that the rod reaches in the pattern's fastest turn, in rad/s."""
        spin_up_time = self.dynamics.inertia / self.dynamics.rotational_friction
        return self.pattern.fastest_turn(self.simulation.control_interval, spin_up_time)

    def to_dict(self) -> dict[str, Any]:
        """Without the later settings that are at their defaults, so that runs keep their identities and seeds."""
        plain = asdict(self)
        for part, kind in ((plain["rod"], Rod), *((phase, Phase) for phase in plain["pattern"]["phases"])):
            for name in _LATER_FIELDS[kind]:
                if part[name] == getattr(kind, name):
                    del part[name]
        return plain

    @classmethod
    def from_dict(cls, plain: dict[str, Any]) -> "Run":
        return cls(
            Pattern.from_dict(plain["pattern"]),
            Rod(**plain["rod"]),
            Fluid(**plain["fluid"]),
            Simulation(**plain["simulation"]),
            plain["seed"],
        )
