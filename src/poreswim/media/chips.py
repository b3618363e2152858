"""What all chips share: a floor at z = 0, a ceiling at z = depth, and walls that go straight from one to the other."""

from collections.abc import Collection

import numpy as np

from poreswim.model.rod import Fluid, Rod
from poreswim.model.theory import squeezed_share
from poreswim.support.errors import InputError

SHALLOWEST = 1.1  # rod widths
DEEPEST = 20_000  # bead radii; the engine measures heights in float32
_LAYERS = 8  # for viewing


def lid_clearance(points: np.ndarray, depth: float) -> np.ndarray:
    return np.minimum(points[..., 2], depth - points[..., 2])


def check_depth(depth: float, rods: Collection[Rod]) -> None:
    for rod in rods:
        if depth < SHALLOWEST * 2 * rod.radius:
            raise InputError(
                f"a depth of {depth:g} um is too shallow for a swimmer {2 * rod.radius:.3g} um thick. "
                f"It needs {SHALLOWEST * 2 * rod.radius:.3g} um or more."
            )
        if depth > DEEPEST * rod.radius:
            raise InputError(
                f"a depth of {depth:g} um is over {DEEPEST // 2} widths of the swimmer. Is its unit right?"
            )


def narrowest_passage(rod: Rod) -> float:
    """Half the width of the narrowest gap that the rod forces."""
    return squeezed_share(rod, Fluid()) * rod.radius


def too_tight(rod: Rod) -> str:
    return f"the chip is too tight for a swimmer {2 * rod.radius:.3g} um thick: no gap that it fits leads across"


def with_lids(
    plane: np.ndarray, origin: np.ndarray, spacing: np.ndarray, depth: float
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """`Medium.sampled_distance` from that in the plane, [x, y, 1]. It reaches into the floor and the ceiling."""
    step = depth / _LAYERS
    heights = (np.arange(_LAYERS + 2) - 0.5) * step
    distance = np.minimum(plane, np.minimum(heights, depth - heights))
    return distance, np.array([*origin[:2], heights[0]]), np.array([*spacing[:2], step])
