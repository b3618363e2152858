"""Steady Stokes flow through the pores, with no slip:  −∇²u + ∇p = e,  ∇·u = 0.

Here e is a unit force along the axis, and the viscosity is 1, so the mean velocity is the permeability. Velocities lie
on the cells' faces, and pressures at their centres. A wall acts from where the distance field is zero (Gibou et al.
2002). Lengths within this module are in units of the smallest spacing. docs/flow.md has the reasons.
"""

from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from poreswim.fields.solving.grid import Boundary, Grid, numbered
from poreswim.fields.solving.minres import dot, minres
from poreswim.fields.solving.multigrid import Multigrid, Stencil, multiply
from poreswim.fields.solving.refining import ClosedAxisError
from poreswim.media.connectivity import find_regions
from poreswim.support.compiled import EntryPoint

NEAREST_WALL = 0.02  # of the spacing. A node that is nearer has next to no velocity, and would make the system stiff


class _Component(NamedTuple):
    """The unknowns of one component of the velocity."""

    is_unknown: np.ndarray  # boolean, on the faces
    viscous: Stencil
    multigrid: Multigrid
    volumes: np.ndarray  # of each node's cell, which is a half on an end face
    before: np.ndarray  # the number of the pressure on either side; −1 beyond an end, where it is 0
    after: np.ndarray
    per_length: np.float32


class StokesFlow(NamedTuple):
    """A solution, in µm² for a unit of pressure gradient over viscosity."""

    velocities: list[np.ndarray]  # on the faces that are normal to x, y and z
    permeability: float
    porosity: float  # of the pores that lead across


def _flowing_cells(grid: Grid) -> np.ndarray:
    """Return the pores that lead across, and the solid cells beside them, into which some of their volume reaches."""
    is_chip = grid.boundaries[2] is Boundary.WALL
    regions = find_regions(grid.pore[..., :1] if is_chip else grid.pore, grid.repeats(0))
    flowing = np.broadcast_to(regions.percolates[regions.region_of, grid.axis][regions.labels], grid.pore.shape)
    if not flowing.any():
        raise ClosedAxisError(
            f"flow.along: no pore of the grid leads across along {'xyz'[grid.axis]}. Try a finer voxel_size."
        )
    beside = np.any([grid.shifted(flowing, axis, step) for axis in range(3) for step in (-1, 1)], axis=0)
    return flowing | (beside & ~grid.pore)


def _viscous_stencil(grid: Grid, normal: int, distance: np.ndarray, is_unknown: np.ndarray) -> tuple[np.ndarray, ...]:
    """Return the places and the volumes of a component's nodes, and then the arrays of its −∇²."""
    numbers, places = numbered(is_unknown)
    stencil = Stencil.unconnected(places.shape[1])
    own = distance[is_unknown]
    volumes = np.ones(len(own), np.float32)
    if grid.boundaries[normal] is Boundary.END:
        volumes[np.isin(places[normal], (0, numbers.shape[normal] - 1))] = 0.5
    for side in range(6):
        axis = side // 2
        count = numbers.shape[axis]
        further = places[axis] + (1 if side % 2 else -1)
        is_outside = ((further < 0) | (further == count)) & (not grid.repeats(axis))
        there = (*places[:axis], further % count, *places[axis + 1 :])
        others = np.where(is_outside, -1, numbers[there])
        # A value of 0 lies at this fraction of the way to a neighbour that is no unknown.
        fraction = np.maximum(own / (own - np.minimum(distance[there], 0)), NEAREST_WALL)
        is_held = axis != normal and grid.boundaries[axis] in (Boundary.END, Boundary.WALL)
        fraction[is_outside] = 0.5 if is_held else np.inf
        coupling = np.float32((grid.spacing.min() / grid.spacing[axis]) ** 2) * (1 if axis == normal else volumes)
        stencil.diagonal[:] += coupling / np.where(others >= 0, 1, fraction)
        stencil.couplings[:, side] = coupling * (others >= 0)
        stencil.neighbours[others >= 0, side] = others[others >= 0]
    return places, volumes, *stencil


def _unknown_faces(grid: Grid, usable: np.ndarray, normal: int) -> np.ndarray:
    return grid.open_faces(usable, normal) & (grid.on_faces(grid.distance, normal) > 0)


def _component(grid: Grid, is_unknown: np.ndarray, pressures: np.ndarray, normal: int) -> _Component:
    places, volumes, *arrays = _viscous_stencil(grid, normal, grid.on_faces(grid.distance, normal), is_unknown)
    viscous = Stencil(*arrays)
    before, after = (cells[is_unknown] for cells in grid.beside_faces(pressures, normal))
    if grid.boundaries[normal] is Boundary.END:
        before[places[normal] == 0] = -1
        after[places[normal] == pressures.shape[normal]] = -1
    per_length = np.float32(grid.spacing.min() / grid.spacing[normal])
    return _Component(is_unknown, viscous, Multigrid(viscous, places, grid.spacing), volumes, before, after, per_length)


def _darcy_multigrid(grid: Grid, components: list[_Component], places: np.ndarray) -> Multigrid:
    """Return the multigrid of Darcy's law for the pressure, in which a face conducts as a uniform force would drive it.

    Viscosity alone rules the pressure within a pore, and this over many pores. The preconditioner is the sum of both.
    """
    stencil = Stencil.unconnected(places.shape[1])
    for normal, part in enumerate(components):
        mobility = np.empty_like(part.volumes)
        part.multigrid.cycle(part.volumes, mobility)
        mobility = np.maximum(mobility, 1 / part.viscous.diagonal)
        stencil.connect(normal, part.before, part.after, mobility * part.per_length**2 / part.volumes)
    return Multigrid(stencil, places, grid.spacing)


@EntryPoint
def _add_gradient(
    before: np.ndarray, after: np.ndarray, scale: float, pressures: np.ndarray, force: np.ndarray
) -> None:
    for face in range(len(force)):
        lower = pressures[before[face]] if before[face] >= 0 else np.float32(0)
        upper = pressures[after[face]] if after[face] >= 0 else np.float32(0)
        force[face] += scale * (upper - lower)


@EntryPoint
def _add_inflow(before: np.ndarray, after: np.ndarray, scale: float, velocity: np.ndarray, inflow: np.ndarray) -> None:
    for face in range(len(velocity)):
        if before[face] >= 0:
            inflow[before[face]] -= scale * velocity[face]
        if after[face] >= 0:
            inflow[after[face]] += scale * velocity[face]


class _System:
    """The equations for one vector of unknowns: the three components, and then the pressures.

    Each of the four parts is a task of its own, so the result does not depend on the number of threads.
    """

    def __init__(self, grid: Grid, usable: np.ndarray, pool: ThreadPoolExecutor) -> None:
        self._pool = pool
        faces = [_unknown_faces(grid, usable, normal) for normal in range(3)]
        has_pressure = np.zeros(usable.shape, bool)
        for normal, is_unknown in enumerate(faces):
            cells = np.arange(usable.shape[normal])
            has_pressure |= is_unknown.take(cells, normal) | is_unknown.take(cells + 1, normal, mode="wrap")
        pressures, places = numbered(has_pressure)
        self.components = list(pool.map(partial(_component, grid), faces, [pressures] * 3, range(3)))
        self._darcy = _darcy_multigrid(grid, self.components, places)
        ends = np.cumsum([0, *(len(part.volumes) for part in self.components), places.shape[1]])
        self.parts = [slice(first, end) for first, end in pairwise(ends)]

    def _in_parallel(self, task: Callable[[int], None]) -> None:
        list(self._pool.map(task, range(4)))

    def multiply(self, vector: np.ndarray, product: np.ndarray) -> None:
        """Write the forces on the faces and the inflow into the cells."""

        def task(index: int) -> None:
            own = product[self.parts[index]]
            if index < 3:
                part = self.components[index]
                multiply(part.viscous, vector[self.parts[index]], own)
                _add_gradient(part.before, part.after, part.per_length, vector[self.parts[3]], own)
                return
            own[:] = 0
            for part, span in zip(self.components, self.parts, strict=False):
                _add_inflow(part.before, part.after, part.per_length, vector[span], own)

        self._in_parallel(task)

    def precondition(self, residual: np.ndarray, correction: np.ndarray) -> None:
        """Write a rough correction for each part on its own."""

        def task(index: int) -> None:
            span = self.parts[index]
            if index < 3:
                self.components[index].multigrid.cycle(residual[span], correction[span])
            else:
                self._darcy.cycle(residual[span], correction[span])
                correction[span] += residual[span]

        self._in_parallel(task)


def solve_stokes(grid: Grid, threads: int = 1) -> StokesFlow:
    """Return the flow along the grid's axis. Raises a ClosedAxisError if there is none."""
    flowing = _flowing_cells(grid)
    with ThreadPoolExecutor(threads) as pool:
        system = _System(grid, flowing & ~grid.thin_walls, pool)
        driven = system.parts[grid.axis]
        volumes = system.components[grid.axis].volumes
        force = np.zeros(system.parts[-1].stop, np.float32)
        force[driven] = volumes
        solution = minres(system.multiply, system.precondition, force, lambda x: dot(x[driven], volumes), "the flow")
    solution *= np.float32(grid.spacing.min() ** 2)
    unknowns = [(part.is_unknown, solution[span]) for part, span in zip(system.components, system.parts, strict=False)]
    del system  # to make room for the whole arrays
    velocities = []
    for is_unknown, values in unknowns:
        velocities.append(np.zeros(is_unknown.shape, np.float32))
        velocities[-1][is_unknown] = values
    return StokesFlow(velocities, dot(solution[driven], volumes) / flowing.size, grid.porosity_of(flowing))
