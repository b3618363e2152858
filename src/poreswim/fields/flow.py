"""Flow: steady Stokes flow through the pores, which the cells do not disturb.

A cell's centre moves with the fluid, and its axis u turns by Jeffery's (1922) equation:

    u̇ = Ω u + B (E u − (u · E u) u),    B = (r² − 1) / (r² + 1),    r = length / (2 · radius)

where Ω and E are the antisymmetric and the symmetric part of the velocity's gradient.
"""

from dataclasses import dataclass

import numpy as np
from typing_extensions import override

from poreswim.fields.base import Current, Effects, Field, Setting, SolvedField, across
from poreswim.fields.keys import ALONG, VOXEL_SIZE, Key
from poreswim.fields.solving.sizing import Demand
from poreswim.fields.solving.solution import Problem, Solution
from poreswim.media.base import Medium
from poreswim.model.rod import Fluid
from poreswim.model.run import Run
from poreswim.model.scales import Scales
from poreswim.support.errors import InputError

WATER_DENSITY = 1e3  # kg/m³
KOZENY = 80.0  # the square of the hydraulic diameter, over the permeability of the pores alone
_STRENGTHS = ("darcy_velocity", "pore_velocity", "pressure_gradient")


def _hydraulic_diameter(scales: Scales) -> float:
    """Return four times the pore volume over the area of all walls, in µm."""
    return 1 / (1 / scales.pore + 1 / (2 * scales.depth))


def _reynolds_doubts(speed: float, scales: Scales, fluid: Fluid) -> list[str]:
    number = WATER_DENSITY * (speed * 1e-6) * (_hydraulic_diameter(scales) * 1e-6) / (fluid.viscosity * 1e-3)
    if number <= 1:
        return []
    return [f"the flow's Reynolds number is about {number:.2g}, but Stokes's equations hold only below 1"]


@dataclass(frozen=True)
class Flow(SolvedField):
    """A flow, given by one of its mean velocities in µm/s, or by the fall of its pressure in Pa/m."""

    NAME = "flow"
    SUMMARY = "A steady flow through the pores, which carries and turns the cells. Give one of its three measures."
    KEYS = {
        "along": ALONG,
        "darcy_velocity": Key("speed", "The flow rate over the whole cross-section.", 0.0, 1e7),
        "pore_velocity": Key("speed", "The water's mean velocity in the pores that lead across.", 0.0, 1e7),
        "pressure_gradient": Key("pressure gradient", "How steeply the pressure falls downstream.", 0.0, 1e12),
        "voxel_size": VOXEL_SIZE,
    }
    STEP_COST = 2.0
    TABLE = "permeability"
    TABLE_DESCRIPTION = "The permeability of each medium with a flow, and the estimated relative error of its grid."
    FACTS = ("permeability_um2", "grid_error", "pore_velocity_over_darcy", "voxel_size_um")
    DEMAND = Demand(36, 500, 7e-6, has_layers=True, wanted_error=0.01, tolerated_error=0.03)
    SHADE = "speed over the Darcy velocity"

    darcy_velocity: float | None = None
    pore_velocity: float | None = None
    pressure_gradient: float | None = None

    def __post_init__(self) -> None:
        super().__post_init__()
        given = [name for name in _STRENGTHS if getattr(self, name) is not None]
        if len(given) != 1:
            found = f", not {' and '.join(given)}" if given else ""
            raise InputError(f"flow: give one of darcy_velocity, pore_velocity and pressure_gradient{found}.")

    def _darcy_velocity(self, permeability: float, porosity: float, fluid: Fluid) -> float:
        if self.pressure_gradient is not None:
            return permeability * self.pressure_gradient / fluid.viscosity * 1e-3  # µm² · Pa/m over mPa s, in µm/s
        return self.darcy_velocity or porosity * (self.pore_velocity or 0.0)

    @override
    def mean_speed(self, scales: Scales, fluid: Fluid) -> float:
        if not scales.has_walls:
            return 0.0
        permeability = scales.porosity * _hydraulic_diameter(scales) ** 2 / KOZENY
        return self._darcy_velocity(permeability, scales.porosity, fluid) / scales.porosity

    @override
    def added_speed(self, run: Run, scales: Scales) -> float:
        if not scales.has_walls:
            return 0.0
        wall_shear = 12 * self.mean_speed(scales, run.fluid) / _hydraulic_diameter(scales)  # exact between plates
        return across(run.fastest_rod.speed, wall_shear * run.rod.length / 2)

    @override
    def mixing_length(self, scales: Scales) -> float:
        return (scales.pore if np.isfinite(scales.pore) else scales.depth) if self.drives(scales) else 0.0

    @override
    def drives(self, scales: Scales) -> bool:
        return any(getattr(self, name) for name in _STRENGTHS)

    @override
    def check(self, scales: Scales, fields: tuple[Field, ...], engine: str) -> None:
        if not scales.has_walls:
            raise InputError(
                "flow: free space has no walls to hold a flow back, so it would only carry all cells alike."
            )
        if self.axis >= scales.dimensions:
            raise InputError("flow.along: nothing flows through a chip along z, from floor to ceiling. Use x or y.")
        if engine != "native":
            raise InputError("flow: ESPResSo cannot carry cells in our flow. Use `engine: native`.")

    @override
    def doubts(self, scales: Scales, fluid: Fluid) -> list[str]:
        return _reynolds_doubts(self.mean_speed(scales, fluid), scales, fluid)

    @override
    def added_to(self, effects: Effects, setting: Setting) -> Effects:
        assert setting.solution is not None
        facts = setting.solution.facts
        darcy = self._darcy_velocity(facts["permeability_um2"], 1 / facts["pore_velocity_over_darcy"], setting.fluid)
        if not darcy:
            return effects
        speeds = (
            darcy * facts[name] for name in ("pore_velocity_over_darcy", "peak_over_darcy", "shear_over_darcy_per_um")
        )
        current = Current(setting.solution, self.sense * darcy, *speeds)
        doubts = (*self.grid_doubts(facts), *_reynolds_doubts(current.mean_speed, setting.medium.scales, setting.fluid))
        return effects._replace(current=current, doubts=effects.doubts + doubts)

    @classmethod
    @override
    def solve(cls, medium: Medium, problem: Problem, threads: int = 1) -> Solution:
        from poreswim.fields.solving.solutions import solve_flow  # planning a study needs no numba

        return solve_flow(medium, problem, cls.DEMAND, threads)

    @classmethod
    @override
    def picture(cls, solution: Solution, points: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        from poreswim.fields.solving.lookup import velocities_at

        velocities = velocities_at(solution, points)
        return np.linalg.norm(velocities, axis=-1), velocities
