"""How fine a grid a field is solved on, and what that takes. A study can be planned with this alone."""

import math
import os
from typing import NamedTuple

import numpy as np

from poreswim.media.base import Medium
from poreswim.model.scales import Scales
from poreswim.support.errors import InputError

Counts = tuple[int, int, int]
CELLS_IN_A_PORE, CELLS_IN_A_GRAIN = 12, 8
FEWEST_ACROSS = {2: 96, 3: 48}  # by the medium's dimensions
LAYERS = 16  # from a chip's floor to its ceiling
LAYERS_BETWEEN_PLATES = 256  # they cost nothing there, and the shear is constant within each
# A grid is refined beyond the error that is tolerated only up to the first size, and at all only up to the second.
QUICK_BYTES, ROOMY_BYTES = 0.6e9, 2e9
LARGEST_FIRST_BYTES = 4e9  # an image that takes more is solved on coarser cells than its voxels
MEMORY_VARIABLE = "PORESWIM_MEMORY_GB"


class Site(NamedTuple):
    """What the choice of a grid needs to know of a medium. Lengths are in µm."""

    extent: np.ndarray
    scales: Scales
    voxel_size: tuple[float, float, float] | None  # of an image

    @classmethod
    def of(cls, medium: Medium) -> "Site":
        """Return the site of a medium that is built."""
        return cls(medium.extent, medium.scales, getattr(medium, "voxel_size", None))


class Demand(NamedTuple):
    """What one kind of solver takes, and how accurate it must be."""

    bytes_per_cell: float
    bytes_per_pore_cell: float
    seconds_per_pore_cell: float  # on one core
    has_layers: bool  # whether a chip's depth is resolved
    wanted_error: float
    tolerated_error: float

    def bytes_for(self, counts: Counts, site: Site) -> float:
        """Return the memory that a solution on this grid takes at its peak."""
        return math.prod(counts) * (self.bytes_per_cell + self.bytes_per_pore_cell * site.scales.porosity)


def scaled(counts: Counts, factor: float) -> Counts:
    """Return a grid that is `factor` times as fine. An axis along which nothing varies keeps its cell or two."""
    x, y, z = (count if count <= 2 else max(2, round(count * factor)) for count in counts)
    return x, y, z


def _counts_for(spacing: float | np.ndarray, site: Site, demand: Demand, layers: float = LAYERS) -> Counts:
    x, y, z = (max(3, round(count)) for count in (site.extent / spacing).tolist())
    if site.scales.dimensions == 3:
        return x, y, z
    if math.isinf(site.scales.pore):
        x = y = 2
        layers = LAYERS_BETWEEN_PLATES
    return x, y, round(layers) if demand.has_layers else 1


def first_counts(site: Site, demand: Demand, voxel_size: float | None = None) -> Counts:
    """Return the grid to start with: the user's, or an image's own, or one that resolves pores and grains."""
    if voxel_size:
        return _counts_for(voxel_size, site, demand, max(LAYERS, min(site.scales.depth, 1e9) / voxel_size))
    if site.voxel_size:
        counts = _counts_for(np.array(site.voxel_size), site, demand)
        most = LARGEST_FIRST_BYTES
    else:
        dimensions = site.scales.dimensions
        edge = math.prod(site.extent[:dimensions]) ** (1 / dimensions)
        features = (site.scales.pore / CELLS_IN_A_PORE, (site.scales.grain or math.inf) / CELLS_IN_A_GRAIN)
        counts = _counts_for(min(edge / FEWEST_ACROSS[dimensions], *features), site, demand)
        most = ROOMY_BYTES
    return scaled(counts, min(1.0, room_to_grow(counts, site, demand, most)))


def room_to_grow(counts: Counts, site: Site, demand: Demand, most_bytes: float) -> float:
    """Return how many times as fine a grid may be within so much memory."""
    return float((most_bytes / demand.bytes_for(counts, site)) ** (1 / max(1, sum(count > 2 for count in counts))))


def memory_here() -> float:
    """Return the bytes of memory that a job may count on: this machine's, unless the user says otherwise."""
    try:
        return 1e9 * float(os.environ[MEMORY_VARIABLE])
    except (KeyError, ValueError):
        return os.sysconf("SC_PAGE_SIZE") * os.sysconf("SC_PHYS_PAGES") if hasattr(os, "sysconf") else math.inf


def check_memory(counts: Counts, site: Site, demand: Demand, name: str) -> None:
    """Raise an InputError if the grid of the field called `name` does not fit into the memory."""
    needed = demand.bytes_for(counts, site)
    if needed > memory_here():
        spacing = float(site.extent[0] / counts[0]) / room_to_grow(counts, site, demand, memory_here() / 2)
        raise InputError(
            f"{name}.voxel_size: a grid of {' x '.join(map(str, counts))} takes {needed / 1e9:.3g} GB, and there are "
            f"{memory_here() / 1e9:.3g} GB. Use {spacing:.2g} um or so. If a cluster's nodes have more memory than "
            f"this machine, set {MEMORY_VARIABLE}."
        )
