"""For each cell of a periodic grid, the spheres that a rod centred there could touch.

A pillar is a sphere whose distance is taken in the plane. Its grid has one layer.
"""

import math
from typing import NamedTuple

import numpy as np

from poreswim.engines.native.coefficients import Coefficients
from poreswim.engines.native.lanes import MOST_LANES, WIDTH
from poreswim.engines.native.table import FAR_AWAY, aligned_blocks
from poreswim.engines.native.wall_law import WallLaw, fit_sphere_law
from poreswim.support.compiled import EntryPoint

CELL_EDGE = 0.6  # of the distance at which a sphere matters; finer cells do not repay their cache misses
FREE_CELL_EDGE = 4.0  # µm
MAX_CELLS = 160**3
MAX_ENTRIES = 2e7


class SphereGrid(NamedTuple):
    starts: np.ndarray  # the blocks of a cell are starts[cell]:starts[cell + 1]
    centres: np.ndarray  # [block, axis, lane], from the middle of the cell; spare lanes lie far away
    counts: tuple[int, int, int]  # of cells
    cell_edges: tuple[float, float, float]
    radius: float
    law: WallLaw


@EntryPoint
def _visit_cells(
    centres: np.ndarray,
    counts: tuple[int, int, int],
    edges: tuple[float, float, float],
    reach: float,
    found: np.ndarray,
    starts: np.ndarray,
    entries: np.ndarray,
) -> None:
    """Count in `found` the spheres within `reach` of each cell; write their entries if there is room."""
    (nx, ny, nz), (dx, dy, dz), flat = counts, edges, centres.shape[1] == 2
    for centre in centres:
        x, y, z = centre[0] / dx, centre[1] / dy, 0.0 if flat else centre[2] / dz
        for i in range(math.ceil(x - reach / dx - 0.5), math.floor(x + reach / dx + 0.5) + 1):
            for j in range(math.ceil(y - reach / dy - 0.5), math.floor(y + reach / dy + 0.5) + 1):
                in_plane = (max(abs(x - i) - 0.5, 0.0) * dx) ** 2 + (max(abs(y - j) - 0.5, 0.0) * dy) ** 2
                if in_plane > reach**2:
                    continue
                height = 0.0 if flat else math.sqrt(reach**2 - in_plane) / dz + 0.5
                for k in range(math.ceil(z - height), math.floor(z + height) + 1):
                    cell = (i % nx * ny + j % ny) * nz + k % nz
                    if len(entries):
                        block, lane = starts[cell] + found[cell] // WIDTH, found[cell] % WIDTH
                        entries[block, 0, lane] = (x - i) * dx
                        entries[block, 1, lane] = (y - j) * dy
                        entries[block, 2, lane] = (z - k) * dz
                    found[cell] += 1


def _cell_counts(spheres: int, box: np.ndarray, reach: float) -> np.ndarray:
    """The same on every CPU: a checkpoint counts positions in these cells."""

    def expected_entries(counts: np.ndarray) -> float:
        filled = spheres * 4.2 * np.prod(reach * counts / box + 0.8)
        return filled + (MOST_LANES - 1) * min(filled, np.prod(counts))

    counts = np.ceil(box / (CELL_EDGE * reach))
    while counts.max() > 1 and (np.prod(counts) > MAX_CELLS or expected_entries(counts) > MAX_ENTRIES):
        counts = np.maximum(1, np.floor(0.97 * counts))
    return counts


def build_sphere_grid(centres: np.ndarray, radius: float, box: np.ndarray, step: Coefficients) -> SphereGrid:
    """`centres` and `box` have three axes for spheres, and two for pillars."""
    law = fit_sphere_law(radius or step.bead_radius, step.bead_radius, step.deepest_gap)
    nothing = aligned_blocks(0, 3).view(np.float32)
    if not len(centres):
        return SphereGrid(np.zeros(2, np.uint32), nothing, (1, 1, 1), (FREE_CELL_EDGE,) * 3, radius, law)
    reach = radius + step.bead_radius + step.arm + step.longest_reach
    cells = _cell_counts(len(centres), box, reach)
    nx, ny, nz = [*cells.astype(int).tolist(), 1][:3]
    dx, dy, dz = [*(box / cells).tolist(), FREE_CELL_EDGE][:3]
    found, starts = np.zeros(nx * ny * nz, np.uint32), np.zeros(nx * ny * nz + 1, np.uint32)
    _visit_cells(centres, (nx, ny, nz), (dx, dy, dz), reach, found, starts, nothing)
    np.cumsum((found + (WIDTH - 1)) // WIDTH, out=starts[1:])
    entries = aligned_blocks(int(starts[-1]) + 1, 3).view(np.float32)  # the last is for the empty cells
    entries[:] = FAR_AWAY
    _visit_cells(centres, (nx, ny, nz), (dx, dy, dz), reach, np.zeros_like(found), starts, entries)
    return SphereGrid(starts, entries, (nx, ny, nz), (dx, dy, dz), radius, law)
