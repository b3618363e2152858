"""The size and the numerics of a simulation."""

import math
from dataclasses import dataclass


@dataclass(frozen=True)
class Simulation:
    """The number of cells, the times in s, and the rod's density in kg/m³. The defaults are the paper's."""

    agents: int = 100
    warmup: float = 600.0
    duration: float = 6000.0
    time_step: float = 0.000333333333333
    control_interval: float = 0.005
    density: float = 1e8

    @property
    def steps_per_interval(self) -> int:
        """The number of time steps in one control interval."""
        return max(1, round(self.control_interval / self.time_step))

    @property
    def exact_time_step(self) -> float:
        """The step that divides the control interval; `time_step` is only its rounded value."""
        return self.control_interval / self.steps_per_interval

    @property
    def divides_interval(self) -> bool:
        """Whether the control interval is a whole number of time steps, but for rounding."""
        return math.isclose(self.exact_time_step, self.time_step, rel_tol=2e-3)

    @property
    def warmup_intervals(self) -> int:
        """The length of the warm-up, in control intervals."""
        return round(self.warmup / self.control_interval)

    @property
    def recorded_intervals(self) -> int:
        """The length of the run after the warm-up, in control intervals."""
        return round(self.duration / self.control_interval)

    @property
    def agent_steps(self) -> int:
        """The number of time steps of all cells together, which measures a run's cost."""
        return self.agents * (self.warmup_intervals + self.recorded_intervals) * self.steps_per_interval
