"""For each law of contact that a medium can name, what the kernel needs of its walls."""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from poreswim.engines.native.coefficients import Coefficients
from poreswim.engines.native.field import DistanceField, build_field
from poreswim.engines.native.field_cells import FIELD_ROWS
from poreswim.engines.native.lanes import WIDTH
from poreswim.engines.native.lid_contact import Lids
from poreswim.engines.native.sphere_grid import SphereGrid, build_sphere_grid
from poreswim.engines.native.sphere_lists import ROWS_PER_SPHERE
from poreswim.engines.native.wall_law import fit_plane_law
from poreswim.media.pillars import Pillars
from poreswim.media.spheres import Spheres
from poreswim.media.voxels import Voxels

Law = Callable[[Any, Coefficients], "Walls"]


class Walls(NamedTuple):
    cell_edges: tuple[float, float, float]
    rows: int  # of the table, for each agent's nearby walls
    grid: SphereGrid | None = None
    field: DistanceField | None = None
    lids: Lids | None = None


def _round_obstacles(medium: Spheres | Pillars, step: Coefficients) -> Walls:
    grid = build_sphere_grid(medium.centres, float(medium.radius), medium.box_edges[: medium.dimensions], step)
    return Walls(grid.cell_edges, ROWS_PER_SPHERE * WIDTH * int(np.diff(grid.starts).max()), grid=grid)


def _field(medium: Voxels, step: Coefficients) -> Walls:
    return Walls(medium.voxel_size, FIELD_ROWS, field=build_field(medium, step))


def _between_lids(side_walls: Law) -> Law:
    def law(medium: Any, step: Coefficients) -> Walls:
        walls, plane = side_walls(medium, step), fit_plane_law(step.bead_radius, step.deepest_gap)
        is_shallow = medium.depth / 2 < step.arm + step.bead_radius
        return walls._replace(lids=Lids(medium.depth / 2, walls.cell_edges[2], plane, plane if is_shallow else None))

    return law


CONTACT_LAWS: dict[str, Law] = {
    "spheres": _round_obstacles,
    "field": _field,
    "pillars": _between_lids(_round_obstacles),
    "mask": _between_lids(_field),
}
