"""For each law of contact that a medium can name, what the kernel needs of its walls."""

from collections.abc import Callable
from typing import Any, NamedTuple

from poreswim.engines.native.coefficients import Coefficients
from poreswim.engines.native.field import DistanceField, build_field
from poreswim.engines.native.field_cells import FIELD_ROWS
from poreswim.engines.native.lid_contact import Lids
from poreswim.engines.native.sphere_grid import SphereGrid, build_sphere_grid
from poreswim.engines.native.sphere_lists import rows_needed
from poreswim.engines.native.wall_law import fit_plane_law
from poreswim.media.pillars import Pillars
from poreswim.media.spheres import Spheres
from poreswim.media.voxels import Voxels

Law = Callable[[Any, Coefficients], "Walls"]


class Walls(NamedTuple):
    """A medium as the kernel reads it: a grid of spheres or a distance field, and a chip's floor and ceiling."""

    cell_edges: tuple[float, float, float]
    rows: int  # of the table, for each agent's nearby walls
    grid: SphereGrid | None = None
    field: DistanceField | None = None
    lids: Lids | None = None


def _round_obstacles(medium: Spheres | Pillars, step: Coefficients) -> Walls:
    grid = build_sphere_grid(medium.centres, medium.radius, medium.box_edges[: medium.dimensions], step)
    return Walls(grid.cell_edges, rows_needed(grid), grid=grid)


def _field(medium: Voxels, step: Coefficients) -> Walls:
    return Walls(medium.voxel_size, FIELD_ROWS, field=build_field(medium, step))


def _between_lids(side_walls: Law) -> Law:
    """The law of `side_walls`, with a floor and a ceiling added."""

    def law(medium: Any, step: Coefficients) -> Walls:
        walls = side_walls(medium, step)
        plane = fit_plane_law(step.bead_radius, step.deepest_gap)
        is_shallow = medium.depth / 2 < step.arm + step.bead_radius
        return walls._replace(lids=Lids(medium.depth / 2, walls.cell_edges[2], plane, plane if is_shallow else None))

    return law


CONTACT_LAWS: dict[str, Law] = {
    "spheres": _round_obstacles,
    "field": _field,
    "pillars": _between_lids(_round_obstacles),
    "mask": _between_lids(_field),
}
