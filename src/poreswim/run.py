"""What decides a trajectory, besides its medium."""

from dataclasses import asdict, dataclass, field
from typing import Any

from poreswim.motility.pattern import Pattern
from poreswim.motility.program import Program, compile_pattern
from poreswim.physics.rod import Dynamics, Fluid, Rod
from poreswim.physics.settings import Simulation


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
        return compile_pattern(self.pattern, self.rod.speed, simulation.control_interval, simulation.warmup_intervals)

    @property
    def fastest_spin(self) -> float:
        """The angular speed that the rod reaches in the pattern's fastest turn, in rad/s."""
        spin_up_time = self.dynamics.inertia / self.dynamics.rotational_friction
        return self.pattern.fastest_turn(self.simulation.control_interval, spin_up_time)

    def to_dict(self) -> dict[str, Any]:
        return asdict(self)

    @classmethod
    def from_dict(cls, plain: dict[str, Any]) -> "Run":
        return cls(
            Pattern.from_dict(plain["pattern"]),
            Rod(**plain["rod"]),
            Fluid(**plain["fluid"]),
            Simulation(**plain["simulation"]),
            plain["seed"],
        )
