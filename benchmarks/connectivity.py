"""`python -m benchmarks.connectivity`: how the paper's connected fraction depends on the way of counting it."""

from functools import partial

import numpy as np

from poreswim.analysis.statistics import Estimate
from poreswim.media.connectivity import find_regions
from poreswim.media.spheres import Spheres
from poreswim.media.thickness import local_thickness
from poreswim.model.rod import Rod

COUNTS, GEOMETRIES = (2000, 2500, 3000), 3


def connected_fractions(medium: Spheres) -> dict[str, float]:
    """The largest region that is thicker than the rod, over all void."""

    def largest(pore: np.ndarray, thickness: np.ndarray, periodic: bool = True) -> float:
        return find_regions(thickness > Rod().radius, periodic).largest / np.count_nonzero(pore)

    found = {}
    for name, voxel_size in (("our choices", 0.25), ("voxels of 0.5 um", 0.5)):
        pore, edge, _ = medium.cubic_mask(voxel_size)
        count = partial(largest, pore, edge * local_thickness(pore, "legacy", 1))
        found |= {name: count(), f"{name}, not across the box's faces": count(periodic=False)}
    return found


if __name__ == "__main__":
    for count in COUNTS:
        geometries = [connected_fractions(Spheres.random(count, seed=seed)) for seed in range(GEOMETRIES)]
        for way in geometries[0]:
            fraction = Estimate.of([each[way] for each in geometries])
            print(f"{count} spheres, {way}: {fraction.mean:.2f} +- {fraction.error:.2f}", flush=True)
