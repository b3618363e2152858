"""For each law of contact that a medium can name, what the kernel needs of its walls."""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from poreswim.engines.native.coefficients import Coefficients
from poreswim.engines.native.field_contact import FIELD_ROWS, DistanceField, build_field
from poreswim.engines.native.lanes import WIDTH
from poreswim.engines.native.sphere_grid import SphereGrid, build_sphere_grid
from poreswim.engines.native.sphere_lists import ROWS_PER_SPHERE
from poreswim.media.spheres import Spheres
from poreswim.media.voxels import Voxels


class Walls(NamedTuple):
    cell_edges: tuple[float, float, float]
    rows: int  # of the table, for each agent's nearby walls
    grid: SphereGrid | None = None
    field: DistanceField | None = None


def _spheres(medium: Spheres, step: Coefficients) -> Walls:
    grid = build_sphere_grid(medium, step)
    return Walls((grid.cell_edge,) * 3, ROWS_PER_SPHERE * WIDTH * int(np.diff(grid.starts).max()), grid=grid)


def _field(medium: Voxels, step: Coefficients) -> Walls:
    return Walls(medium.voxel_size, FIELD_ROWS, field=build_field(medium, step))


CONTACT_LAWS: dict[str, Callable[[Any, Coefficients], Walls]] = {"spheres": _spheres, "field": _field}
