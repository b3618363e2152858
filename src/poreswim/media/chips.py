"""What all chips share: a floor at z = 0, a ceiling at z = depth, and walls that go straight from one to the other."""

from collections.abc import Collection

import numpy as np

from poreswim.media.base import swimmer_called
from poreswim.model.rod import Fluid, Rod
from poreswim.model.theory import squeezed_share
from poreswim.support.errors import InputError

SHALLOWEST = 1.1  # rod widths
DEEPEST = 20_000  # bead radii; the engine measures heights in float32
_LAYERS = 8  # for viewing


def lid_clearance(points: np.ndarray, depth: float) -> np.ndarray:
    """The distance from points [..., axis] to the floor or the ceiling, whichever is nearer."""
    return np.minimum(points[..., 2], depth - points[..., 2])


def _with_thickness(rod: Rod) -> str:
    return f"{swimmer_called(rod)}, which is {2 * rod.radius:.3g} um thick"


def check_depth(depth: float, rods: Collection[Rod]) -> None:
    """Refuse a depth that is too small or too large for any of the rods."""
    for rod in rods:
        if depth < SHALLOWEST * 2 * rod.radius:
            raise InputError(
                f"a depth of {depth:g} um is too shallow for {_with_thickness(rod)}. "
                f"It needs {SHALLOWEST * 2 * rod.radius:.3g} um or more."
            )
        if depth > DEEPEST * rod.radius:
            raise InputError(
                f"a depth of {depth:g} um is over {DEEPEST // 2} widths of {swimmer_called(rod)}. Is its unit right?"
            )


def narrowest_passage(rod: Rod) -> float:
    """Half the width of the narrowest gap that the rod forces, in water unless it has its own diffusivity."""
    return squeezed_share(rod, Fluid()) * rod.radius


def too_tight(rod: Rod) -> str:
    """The message for a chip that the rod cannot cross, without its full stop."""
    return (
        f"the chip is too tight for {_with_thickness(rod)}, and at {rod.speed:.3g} um/s squeezes through "
        f"{2 * narrowest_passage(rod):.2g} um: no gap that it fits leads across"
    )


def with_lids(
    plane: np.ndarray, origin: np.ndarray, spacing: np.ndarray, depth: float
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Return a chip's `sampled_distance` from that in its plane, [x, y, 1], reaching into floor and ceiling."""
    step = depth / _LAYERS
    heights = (np.arange(_LAYERS + 2) - 0.5) * step
    distance = np.minimum(plane, np.minimum(heights, depth - heights))
    return distance, np.array([*origin[:2], heights[0]]), np.array([*spacing[:2], step])
