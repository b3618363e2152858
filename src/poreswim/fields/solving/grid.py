"""A medium on a regular grid of cells, with the distance to the wall at each centre.

Faces are numbered like the cell that follows them. Along an axis that does not repeat there is one face more.
"""

import itertools
from dataclasses import dataclass
from enum import Enum
from functools import cached_property

import numpy as np

from poreswim.fields.solving.sizing import Counts
from poreswim.media.base import Medium


class Boundary(Enum):
    """What lies beyond the two ends of an axis."""

    PERIODIC = "the same again"
    SIDE = "a mirror image, beside the field"
    END = "a mirror image, upstream and downstream"
    WALL = "a chip's floor and ceiling"


def boundaries_of(periodic: bool, is_chip: bool, axis: int) -> list[Boundary]:
    """Return the boundaries along x, y and z, for a field along `axis`."""
    boundaries = [Boundary.PERIODIC if periodic else Boundary.SIDE] * 3
    if not periodic:
        boundaries[axis] = Boundary.END
    if is_chip:
        boundaries[2] = Boundary.WALL
    return boundaries


@dataclass(frozen=True, eq=False)
class Grid:
    """The cells of one medium, for a field along `axis`. Lengths are in µm."""

    distance: np.ndarray  # float32 [x, y, z], negative in the solid. In a chip it is that to the side walls
    spacing: np.ndarray
    boundaries: list[Boundary]
    axis: int

    @classmethod
    def of(cls, medium: Medium, counts: Counts, axis: int) -> "Grid":
        """Return the grid with so many cells along x, y and z, over the sample without its mirror images."""
        is_chip = medium.dimensions == 2
        sampled = medium.side_clearance_on_grid((*counts[:2], 1) if is_chip else counts)
        boundaries = boundaries_of(medium.periodic, is_chip, axis)
        return cls(np.broadcast_to(sampled, counts), medium.extent / counts, boundaries, axis)

    def repeats(self, axis: int) -> bool:
        """Return whether this axis is periodic."""
        return self.boundaries[axis] is Boundary.PERIODIC

    def shifted(self, values: np.ndarray, axis: int, step: int) -> np.ndarray:
        """Return for each cell the value `step` cells further along `axis`. Beyond a mirror, that is its own."""
        places = np.arange(values.shape[axis]) + step
        return values.take(places, axis, mode="wrap" if self.repeats(axis) else "clip")

    def beside_faces(self, values: np.ndarray, axis: int) -> tuple[np.ndarray, np.ndarray]:
        """Return the values of the cells before and after each face that is normal to `axis`."""
        repeats = self.repeats(axis)
        faces = np.arange(values.shape[axis] + (0 if repeats else 1))
        before, after = (values.take(each, axis, mode="wrap" if repeats else "clip") for each in (faces - 1, faces))
        return before, after

    def on_faces(self, values: np.ndarray, axis: int) -> np.ndarray:
        """Return the mean of the two cells at each face that is normal to `axis`."""
        before, after = self.beside_faces(values, axis)
        before += after
        before /= 2
        return before

    @cached_property
    def pore(self) -> np.ndarray:
        """Whether each cell's centre lies in a pore."""
        return self.distance > 0

    @cached_property
    def thin_walls(self) -> np.ndarray:
        """The solid cells with pores on two sides that share no face nearby. Nothing may pass through them."""
        pore = self.pore
        beside = {(axis, step): self.shifted(pore, axis, step) for axis in range(3) for step in (-1, 1)}
        parts = np.zeros(pore.shape, bool)
        for one, other in itertools.combinations(beside, 2):
            both = beside[one] & beside[other]
            parts |= both if one[0] == other[0] else both & ~self.shifted(beside[one], *other)
        return parts & ~pore

    def open_faces(self, usable: np.ndarray, axis: int) -> np.ndarray:
        """Return whether each face lies between two `usable` cells, and in no mirror or wall that nothing crosses."""
        before, after = self.beside_faces(usable, axis)
        is_open = before & after
        if self.boundaries[axis] in (Boundary.SIDE, Boundary.WALL):
            np.moveaxis(is_open, axis, 0)[[0, -1]] = False
        return is_open

    def porosity_of(self, cells: np.ndarray | None = None) -> float:
        """Return the fraction of the volume that is pore, within these `cells` or all. Cut cells count in part."""
        width = np.float32(self.spacing[: 2 if self.boundaries[2] is Boundary.WALL else 3].mean())
        fractions = np.clip(0.5 + self.distance / width, 0, 1)
        return float(fractions.sum(where=True if cells is None else cells, dtype=float) / fractions.size)

    def padded(self, values: np.ndarray, normal: int | None = None) -> np.ndarray:
        """Return values with the ghosts that interpolation needs: one before, and up to two after, on each axis.

        They are a velocity on the faces that are `normal` to an axis, or else a potential in the cells.
        """
        for axis, boundary in enumerate(self.boundaries):
            count = self.distance.shape[axis]
            places = np.arange(-1, count + 2)
            signs = np.ones(len(places), np.float32)
            if boundary is Boundary.PERIODIC:
                places %= count
            else:
                last = count if axis == normal else count - 1
                is_ghost = (places < 0) | (places > last)
                places = np.pad(
                    np.arange(last + 1), (1, count + 1 - last), "reflect" if axis == normal else "symmetric"
                )
                is_odd = {
                    Boundary.SIDE: axis == normal,
                    Boundary.END: axis != normal,
                    Boundary.WALL: normal is not None,
                }
                signs[is_ghost] = -1 if is_odd[boundary] else 1
            values = values.take(places, axis)
            np.moveaxis(values, axis, -1)[...] *= signs
        return values


def numbered(is_unknown: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Return each node's number among the unknowns, or −1, and the places [axis, unknown] of those."""
    numbers = np.full(is_unknown.shape, -1, np.int32)
    places = np.array([each.astype(np.int32) for each in np.nonzero(is_unknown)])
    numbers[is_unknown] = np.arange(places.shape[1], dtype=np.int32)
    return numbers, places
