"""Where a run takes place."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from poreswim.fields.base import Condition, Effects, Field, Setting
from poreswim.fields.column import Column
from poreswim.fields.conditions import NO_CONDITIONS, Conditions
from poreswim.fields.registry import SOLVED
from poreswim.fields.solving.solution import Solution
from poreswim.media.base import RODS_TO_PLACE, Medium
from poreswim.media.placement import place_rods
from poreswim.model.rod import Fluid, Rod
from poreswim.model.run import Run
from poreswim.model.theory import squeezed_share
from poreswim.support.errors import InputError
from poreswim.support.files import PathLike


@dataclass(frozen=True)
class Environment:
    """A medium and the conditions in it. With a `Run`, it is all that decides a trajectory."""

    medium: Medium
    conditions: Conditions = NO_CONDITIONS
    solutions: dict[str, Solution] = field(default_factory=dict)  # by the field's name. Any other is solved when needed

    @classmethod
    def stored(cls, medium: Medium, conditions: Mapping[str, Any], files: Mapping[str, PathLike]) -> "Environment":
        """Return the environment of a job, from its conditions as plain data and the `files` of their solutions."""
        return cls(medium, Conditions.from_dict(conditions), {name: Solution.load(files[name]) for name in files})

    @classmethod
    def of(cls, medium: Medium, *parts: Condition) -> "Environment":
        """Return the environment of `medium` with these fields, and perhaps a column."""
        return cls(medium, Conditions.of(*parts))

    def solution_of(self, field: Field) -> Solution | None:
        """Return the solution that a field needs in this medium, if any."""
        if not field.problem or not self.medium.has_walls:
            return None
        if field.NAME not in self.solutions:
            self.solutions[field.NAME] = SOLVED[field.NAME].solve(self.medium, field.problem)
        return self.solutions[field.NAME]

    def effects_in(self, fluid: Fluid) -> Effects:
        """Return what all fields together do to a cell in this fluid."""
        effects = Effects()
        for each in self.conditions.fields:
            effects = each.added_to(effects, Setting(self.medium, self.column, fluid, self.solution_of(each)))
        return effects

    def hurried(self, run: Run) -> Run:
        """Return a stand-in for `run` that meets walls as fast as the fields make it."""
        return self.conditions.hurried(run, self.medium.scales) if self.conditions.fields else run

    @property
    def column(self) -> Column | None:
        """The column, with its length in this medium."""
        return self.conditions.column.in_medium(self.medium) if self.conditions.column else None

    def place(self, run: Run, random: np.random.Generator) -> tuple[np.ndarray, np.ndarray]:
        """Return the centres and directors [rod, axis] that cells start with: at a column's inlet, or anywhere."""
        if not self.column:
            return place_rods(self.medium, run.rod, run.simulation.agents, random)
        current = self.effects_in(run.fluid).current
        if current and self.column.is_downstream(current):
            return self.column.release_into(current, self.medium, run.rod, run.simulation.agents, random)
        return self.column.release(self.medium, run.rod, run.simulation.agents, random)

    def check_column(self, rod: Rod, fluid: Fluid | None = None) -> None:
        """Raise an InputError if there is a column whose inlet has no pore, or which such a cell cannot cross."""
        if not self.column:
            return
        for each in self.conditions.fields:
            each.check_column(self.column)
        if not self.medium.has_obstacles:
            return
        starts, _ = self.column.release(self.medium, rod, RODS_TO_PLACE, np.random.default_rng(0))
        passages = self.medium.passages(squeezed_share(rod, fluid or Fluid()) * rod.radius, starts)
        if not passages.percolates[self.column.axis]:
            others = [name for axis, name in enumerate("xyz") if passages.percolates[axis]]
            advice = f"The medium is open along {' and '.join(others)}." if others else "Use a more open medium."
            raise InputError(
                f"column.along: no cell {2 * rod.radius:.3g} um thick can cross from the inlet along "
                f"{self.column.along}. {advice}"
            )


def as_environment(place: Medium | Environment) -> Environment:
    """Return an environment as it is, and a bare medium as one without conditions."""
    return place if isinstance(place, Environment) else Environment(place)
