"""A column: cells are released on the medium's upstream face at time 0, and arrive at a distance from it."""

from dataclasses import dataclass, replace

import numpy as np

from poreswim.fields.base import Condition, Current
from poreswim.fields.keys import ALONG, Key
from poreswim.media.base import Medium
from poreswim.media.placement import place_rods
from poreswim.model.rod import Rod
from poreswim.model.scales import Scales
from poreswim.support.errors import InputError

CANDIDATES_PER_CELL, FEWEST_CANDIDATES = 20, 20_000  # places on the inlet, among which a flow chooses
NO_LENGTH = "column.length: this key is required. Only an image has a length of its own."


@dataclass(frozen=True)
class Column(Condition):
    """A cell arrives when its centre is `length` µm from the inlet.

    Through an "open" inlet, cells may wander upstream and come back. A "closed" one is a mirror.
    """

    NAME = "column"
    SUMMARY = "Release the cells on the upstream face, and time their arrival at a distance."
    KEYS = {
        "along": ALONG,
        "length": Key("length", "From the inlet to where cells arrive. In an image, by default its own.", 1e-2, 1e7),
        "inlet": Key("choice", "By default open if there is a field, else closed.", choices=("open", "closed")),
    }

    length: float | None = None
    inlet: str | None = None

    def check(self, scales: Scales, is_driven: bool) -> None:
        """Raise an InputError if no such column can be set up in a medium of these scales."""
        if self.axis >= scales.dimensions:
            raise InputError("column.along: no cell can cross a chip along z, from floor to ceiling. Use x or y.")
        if is_driven and self.inlet == "closed":
            raise InputError("column.inlet: a closed inlet is a mirror, which would also reverse the drift. Use open.")

    def in_medium(self, medium: Medium) -> "Column":
        """Return the column with its length, which an image supplies if none was given."""
        if self.length is not None:
            return self
        if not medium.IS_IMAGE:
            raise InputError(NO_LENGTH)
        return replace(self, length=float(medium.extent[self.axis]))

    def inlet_plane(self, medium: Medium) -> float:
        """Return the inlet's coordinate on the column's axis, in µm."""
        return float(medium.extent[self.axis]) if self.along.startswith("-") else 0.0

    def turns_cells_back(self, medium: Medium) -> bool:
        """Return whether cells must be reflected at the inlet. A periodic image may be a ratchet.

        Beyond any other closed inlet, the medium is its own mirror image, exactly or on average. There a cell goes
        on, and counts as its mirror image.
        """
        return self.inlet == "closed" and medium.IS_IMAGE and medium.periodic

    def depths(self, medium: Medium, positions: np.ndarray) -> np.ndarray:
        """Return how far positions [..., axis] are from the inlet, in µm. Upstream of an open one, that is negative."""
        depths = self.direction[self.axis] * (positions[..., self.axis] - self.inlet_plane(medium))
        return np.abs(depths) if self.inlet == "closed" else depths

    def release(
        self, medium: Medium, rod: Rod, count: int, random: np.random.Generator
    ) -> tuple[np.ndarray, np.ndarray]:
        """Return centres and directors [rod, axis] on the inlet's plane, uniform wherever no bead touches a wall."""
        try:
            return place_rods(medium, rod, count, random, plane=(self.axis, self.inlet_plane(medium)))
        except InputError:
            raise InputError(
                f"column.along: the inlet, at {self.along[-1]} = {self.inlet_plane(medium):g} um, has no pore with "
                f"room for a cell {rod.length:g} um long and {2 * rod.radius:.3g} um thick. Choose another direction, "
                "or crop any solid frame around the sample."
            ) from None

    def is_downstream(self, current: Current) -> bool:
        """Return whether the fluid flows from the inlet to the column's end."""
        return current.solution.axis == self.axis and current.scale * self.sense > 0

    def release_into(
        self, current: Current, medium: Medium, rod: Rod, count: int, random: np.random.Generator
    ) -> tuple[np.ndarray, np.ndarray]:
        """Like `release`, but in proportion to the forward flow at each centre, as the water brings cells in."""
        from poreswim.fields.solving.lookup import velocities_at  # planning a study needs no numba

        centres, directors = self.release(medium, rod, max(FEWEST_CANDIDATES, CANDIDATES_PER_CELL * count), random)
        inflow = np.maximum(velocities_at(current.solution, centres)[:, self.axis], 0)
        if not inflow.any():
            raise InputError("column: no water flows in where the inlet has room for a cell.")
        chosen = random.choice(len(centres), count, p=inflow / inflow.sum())
        return centres[chosen], directors[chosen]
