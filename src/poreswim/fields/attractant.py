"""An attractant that diffuses steadily through the pores, and that the cells do not consume.

    c = concentration + gradient · (x + χ),    ∇²χ = 0,    with no flux into the walls

χ is the detour around the solid. It also gives the tortuosity. motility/chemotaxis.py says how a cell responds.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np
from typing_extensions import override

from poreswim.fields.base import Effects, Field, Gradient, Setting, SolvedField
from poreswim.fields.keys import ALONG, VOXEL_SIZE, Key
from poreswim.fields.solving.sizing import Demand
from poreswim.fields.solving.solution import Problem, Solution
from poreswim.media.base import Medium
from poreswim.model.scales import Scales
from poreswim.support.errors import InputError

FLOOR = 1e-3  # of the highest concentration in a column: the least that a cell finds upstream


@dataclass(frozen=True)
class Attractant(SolvedField):
    """A `concentration` in µM, which rises by `gradient` in µM/µm in the direction `along`."""

    NAME = "attractant"
    SUMMARY = "A steady gradient, which swimmers with `chemotaxis` climb."
    KEYS = {
        "along": ALONG,
        "concentration": Key(
            "concentration", "Where the cells are; in a column, at the inlet.", 0.0, 1e8, required=True
        ),
        "gradient": Key("concentration gradient", "The mean rise along the direction.", -1e6, 1e6, required=True),
        "through_solid": Key("flag", "Whether it also diffuses through the solid, as in a gel.", default=False),
        "voxel_size": VOXEL_SIZE,
    }
    STEERS = True
    STEP_COST = 1.3
    TABLE = "tortuosity"
    TABLE_DESCRIPTION = "The tortuosity of each medium with an attractant: how many times its walls slow diffusion."
    FACTS = ("tortuosity", "voxel_tortuosity", "grid_error", "voxel_size_um")
    DEMAND = Demand(50, 150, 2e-6, has_layers=False, wanted_error=0.003, tolerated_error=0.03)
    SHADE = "distance up the gradient (µm)"

    concentration: float = 0.0
    gradient: float = 0.0
    through_solid: bool = False

    @property
    @override
    def problem(self) -> Problem | None:
        return None if self.through_solid else super().problem

    @override
    def drives(self, scales: Scales) -> bool:
        return bool(self.gradient)

    @override
    def check(self, scales: Scales, fields: tuple[Field, ...], engine: str) -> None:
        if any(field.NAME == "flow" for field in fields):
            raise InputError("attractant: a flow would carry it off, so a sweep cannot have both.")
        if self.axis >= scales.dimensions:
            raise InputError(
                "attractant.along: no steady gradient leads from a chip's floor to its ceiling. Use x or y."
            )

    def _at_outlet(self, column: Any) -> float:
        return float(self.concentration + self.gradient * column.length * (self.direction @ column.direction))

    @override
    def check_column(self, column: Any) -> None:
        if self.axis != column.axis and self.gradient:
            raise InputError(
                "attractant.along: across a column the medium has no end, so the concentration would fall below 0 "
                f"somewhere. Let it rise along {column.along[-1]} or -{column.along[-1]}."
            )
        if column.length is not None and self._at_outlet(column) < -1e-9 * self.concentration:
            raise InputError(
                f"attractant: its concentration would be {self._at_outlet(column):.3g} uM at the column's end. Raise "
                "`concentration`, or make the gradient less steep."
            )

    @override
    def added_to(self, effects: Effects, setting: Setting) -> Effects:
        origin = 0.0
        floor = None
        if setting.column:
            self.check_column(setting.column)
            origin = setting.column.inlet_plane(setting.medium)
            floor = FLOOR * max(self.concentration, self._at_outlet(setting.column))
        if not self.gradient:
            return effects
        gradient = Gradient(setting.solution, self.axis, origin, self.concentration, self.sense * self.gradient, floor)
        doubts = self.grid_doubts(setting.solution.facts) if setting.solution else ()
        return effects._replace(gradient=gradient, doubts=effects.doubts + doubts)

    @classmethod
    @override
    def solve(cls, medium: Medium, problem: Problem, threads: int = 1) -> Solution:
        from poreswim.fields.solving.solutions import solve_attractant  # planning a study needs no numba

        return solve_attractant(medium, problem, cls.DEMAND)

    @classmethod
    @override
    def picture(cls, solution: Solution, points: np.ndarray) -> tuple[np.ndarray, None]:
        from poreswim.fields.solving.lookup import potentials_at

        return points[..., solution.axis] + potentials_at(solution, points), None
