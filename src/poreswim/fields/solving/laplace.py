"""Steady diffusion through the pores, down a unit gradient along the axis:  ∇²(x + χ) = 0, with no flux into walls.

Each face conducts in proportion to its open area. Lengths are in µm.
"""

from functools import partial
from typing import NamedTuple

import numpy as np

from poreswim.fields.solving.grid import Boundary, Grid, numbered
from poreswim.fields.solving.minres import dot, minres
from poreswim.fields.solving.multigrid import Multigrid, Stencil, multiply

_SHARPEST = 0.05  # of the spacing: the least width over which a face that is parallel to a wall closes
_SMALLEST_OPENING = 0.01
_LEAST_FLUX = 1e-4  # of that without a detour. The solver need not resolve a smaller one
_LAYERS_INTO_THE_SOLID = 2


class Diffusion(NamedTuple):
    """A solution."""

    detour: np.ndarray  # χ in each cell; NaN in the solid
    flux: float  # the mean over the whole volume, where free fluid has 1


def open_areas(grid: Grid, normal: int) -> np.ndarray:
    """Return the fraction of each face that lies in a pore, with the wall taken as flat within it."""
    distance = grid.on_faces(grid.distance, normal)
    width = np.full(distance.shape, (_SHARPEST * grid.spacing[normal]) ** 2, np.float32)
    for axis in {0, 1, 2} - {normal}:
        width += np.square((grid.shifted(distance, axis, 1) - grid.shifted(distance, axis, -1)) / 2)
    areas = np.clip(0.5 + distance / np.sqrt(width), 0, 1)
    return np.where(grid.open_faces(~grid.thin_walls, normal) & (areas > _SMALLEST_OPENING), areas, 0)


def voxel_areas(grid: Grid, normal: int) -> np.ndarray:
    """Return 1 for each face between two pore voxels, and else 0: the staircase that other programs solve on."""
    return grid.open_faces(grid.pore, normal).astype(np.float32)


def solve_laplace(grid: Grid, areas: list[np.ndarray]) -> Diffusion:
    """Return the solution for the open `areas` of the faces that are normal to x, y and z."""
    is_unknown = np.zeros(grid.distance.shape, bool)
    for normal, area in enumerate(areas):
        cells = np.arange(is_unknown.shape[normal])
        is_unknown |= (area > 0).take(cells, normal) | (area > 0).take(cells + 1, normal, mode="wrap")
    numbers, places = numbered(is_unknown)
    stencil = Stencil.unconnected(places.shape[1])
    source = np.zeros(places.shape[1], np.float32)
    straight = 0.0  # the flux without any detour
    for normal, area in enumerate(areas):
        before, after = grid.beside_faces(numbers, normal)
        volumes = np.ones(area.shape, np.float32)
        if grid.boundaries[normal] is Boundary.END:  # χ is 0 there, half a cell away
            np.moveaxis(before, normal, 0)[0] = np.moveaxis(after, normal, 0)[-1] = -1
            np.moveaxis(volumes, normal, 0)[[0, -1]] = 0.5
        is_open = area > 0
        before, after, volumes, open_area = before[is_open], after[is_open], volumes[is_open], area[is_open]
        spacing = np.float32(grid.spacing[normal])
        stencil.connect(normal, before, after, open_area / (volumes * spacing**2))
        if normal == grid.axis:
            source[before[before >= 0]] += open_area[before >= 0] / spacing
            source[after[after >= 0]] -= open_area[after >= 0] / spacing
            straight = dot(open_area, volumes)

    def dissipation(detour: np.ndarray) -> float:
        return max(straight - dot(detour, source), _LEAST_FLUX * straight)

    cycle = Multigrid(stencil, places, grid.spacing).cycle
    solution = minres(partial(multiply, stencil), cycle, source, dissipation, "the attractant")
    detour = np.full(is_unknown.shape, np.nan, np.float32)
    detour[is_unknown] = solution
    return Diffusion(detour, (straight - dot(solution, source)) / detour.size)


def continued_into_the_solid(grid: Grid, detour: np.ndarray) -> np.ndarray:
    """Return χ with values just behind the walls too, such that x + χ is flat there. Interpolation needs them."""
    for _ in range(_LAYERS_INTO_THE_SOLID):
        total = np.zeros_like(detour)
        count = np.zeros(detour.shape, np.uint8)
        for axis in range(3):
            for step in (-1, 1):
                beside = grid.shifted(detour, axis, step)
                if axis == grid.axis:
                    beside += np.float32(step * grid.spacing[axis])
                is_known = ~np.isnan(beside)
                np.add(total, beside, out=total, where=is_known)
                count += is_known
        detour = np.where(np.isnan(detour) & (count > 0), total / np.maximum(count, 1), detour)
    return np.nan_to_num(detour)
