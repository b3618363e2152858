"""Where a run takes place."""

from dataclasses import dataclass

import numpy as np

from poreswim.fields.base import Condition, Effects
from poreswim.fields.column import Column
from poreswim.fields.conditions import NO_CONDITIONS, Conditions
from poreswim.media.base import RODS_TO_PLACE, Medium
from poreswim.media.placement import place_rods
from poreswim.model.rod import Fluid, Rod
from poreswim.model.theory import squeezed_share
from poreswim.support.errors import InputError


@dataclass(frozen=True)
class Environment:
    """A medium and the conditions in it. With a `Run`, it is all that decides a trajectory."""

    medium: Medium
    conditions: Conditions = NO_CONDITIONS

    @classmethod
    def of(cls, medium: Medium, *parts: Condition) -> "Environment":
        """Return the environment of `medium` with these fields, and perhaps a column."""
        return cls(medium, Conditions.of(*parts))

    @property
    def effects(self) -> Effects:
        """What all fields together do to a cell."""
        effects = Effects()
        for field in self.conditions.fields:
            effects = field.added_to(effects, self.medium)
        return effects

    @property
    def column(self) -> Column | None:
        """The column, with its length in this medium."""
        return self.conditions.column.in_medium(self.medium) if self.conditions.column else None

    def place(self, rod: Rod, count: int, random: np.random.Generator) -> tuple[np.ndarray, np.ndarray]:
        """Return the centres and directors [rod, axis] that cells start with: at a column's inlet, or anywhere."""
        if self.column:
            return self.column.release(self.medium, rod, count, random)
        return place_rods(self.medium, rod, count, random)

    def check_column(self, rod: Rod, fluid: Fluid | None = None) -> None:
        """Raise an InputError if there is a column whose inlet has no pore, or which such a cell cannot cross."""
        if not self.column or not self.medium.has_obstacles:
            return
        starts, _ = self.place(rod, RODS_TO_PLACE, np.random.default_rng(0))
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
