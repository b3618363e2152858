"""For each cell of a periodic grid, the spheres that a rod centred there could touch."""

import math
from typing import NamedTuple

import numpy as np

from poreswim.compiled import EntryPoint
from poreswim.engines.native.coefficients import Coefficients
from poreswim.engines.native.lanes import WIDTH
from poreswim.engines.native.sphere_law import SphereLaw, fit_sphere_law
from poreswim.engines.native.table import FAR_AWAY, aligned_blocks
from poreswim.media.spheres import Spheres

CELL_EDGE = 0.6  # of the distance at which a sphere matters; finer cells do not repay their cache misses
FREE_CELL_EDGE = 4.0  # µm
MAX_CELLS_PER_AXIS = 160
MAX_ENTRIES = 2e7


class SphereGrid(NamedTuple):
    starts: np.ndarray  # the blocks of a cell are starts[cell]:starts[cell + 1]
    centres: np.ndarray  # [block, axis, lane], from the middle of the cell; spare lanes lie far away
    cells_per_axis: int
    cell_edge: float
    radius: float
    laws: tuple[SphereLaw, SphereLaw]  # as a change of velocity, for each of the `Coefficients.gains`


@EntryPoint
def _visit_cells(
    centres: np.ndarray,
    count: int,
    edge: float,
    reach: float,
    found: np.ndarray,
    starts: np.ndarray,
    entries: np.ndarray,
) -> None:
    """Count in `found` the spheres within `reach` of each cell; write their entries if there is room."""
    span = reach / edge + 0.5
    for sphere in range(len(centres)):
        x, y, z = centres[sphere, 0] / edge, centres[sphere, 1] / edge, centres[sphere, 2] / edge
        for i in range(math.ceil(x - span), math.floor(x + span) + 1):
            for j in range(math.ceil(y - span), math.floor(y + span) + 1):
                in_plane = max(abs(x - i) - 0.5, 0.0) ** 2 + max(abs(y - j) - 0.5, 0.0) ** 2
                if in_plane > (reach / edge) ** 2:
                    continue
                height = math.sqrt((reach / edge) ** 2 - in_plane) + 0.5
                column = (i % count * count + j % count) * count
                for k in range(math.ceil(z - height), math.floor(z + height) + 1):
                    cell = column + k % count
                    if len(entries):
                        block, lane = starts[cell] + found[cell] // WIDTH, found[cell] % WIDTH
                        entries[block, 0, lane] = (x - i) * edge
                        entries[block, 1, lane] = (y - j) * edge
                        entries[block, 2, lane] = (z - k) * edge
                    found[cell] += 1


def _expected_entries(spheres: Spheres, reach: float, count: int) -> float:
    filled = len(spheres.centres) * 4.2 * (reach * count / spheres.box + 0.8) ** 3
    return filled + (WIDTH - 1) * min(filled, count**3)


def build_sphere_grid(spheres: Spheres, coefficients: Coefficients) -> SphereGrid:
    radius = float(spheres.radius)
    law = fit_sphere_law(radius, coefficients.bead_radius)
    plain, damped = (law.times(gains.velocity_per_force) for gains in coefficients.gains)
    nothing = aligned_blocks(0, 3).view(np.float32)
    if not len(spheres.centres):
        return SphereGrid(np.zeros(2, np.uint32), nothing, 1, FREE_CELL_EDGE, radius, (plain, damped))
    reach = spheres.radius + coefficients.bead_radius + coefficients.arm + coefficients.longest_reach
    count = min(math.ceil(spheres.box / (CELL_EDGE * reach)), MAX_CELLS_PER_AXIS)
    while count > 1 and _expected_entries(spheres, reach, count) > MAX_ENTRIES:
        count -= 1
    edge = spheres.box / count
    found, starts = np.zeros(count**3, np.uint32), np.zeros(count**3 + 1, np.uint32)
    _visit_cells(spheres.centres, count, edge, reach, found, starts, nothing)
    np.cumsum((found + (WIDTH - 1)) // WIDTH, out=starts[1:])
    entries = aligned_blocks(int(starts[-1]) + 1, 3).view(np.float32)  # the last is for the empty cells
    entries[:] = FAR_AWAY
    _visit_cells(spheres.centres, count, edge, reach, np.zeros_like(found), starts, entries)
    return SphereGrid(starts, entries, count, edge, radius, (plain, damped))
