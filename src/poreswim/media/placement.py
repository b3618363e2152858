"""Where rods start."""

import numpy as np

from poreswim.media.base import Medium, swimmer_called
from poreswim.model.rod import Rod
from poreswim.support.errors import InputError

SMALLEST_ROOM = 1e-4  # the fraction of random poses that must be clear of obstacles
_PATIENCE = 5e5  # poses tried before that fraction is judged
_LARGEST_DRAW = 2**17


def place_rods(
    medium: Medium, rod: Rod, count: int, random: np.random.Generator, plane: tuple[int, float] | None = None
) -> tuple[np.ndarray, np.ndarray]:
    """Uniform centres and isotropic directors [rod, axis], redrawn until no bead touches an obstacle.

    A `plane` is an axis, and the coordinate on it that all centres share.
    """
    poses: list[np.ndarray] = []
    tried = found = 0
    while found < count:
        if tried > _PATIENCE and found < SMALLEST_ROOM * tried:
            raise InputError(
                f"there is no room for a rod of length {rod.length:g} um and radius {rod.radius:.3g} um: "
                f"{found} of {tried} random poses of {swimmer_called(rod)} were clear of the walls. "
                "Use a more open medium or a smaller rod."
            )
        draws = min(max(2 * count, tried), _LARGEST_DRAW)
        centres = random.uniform(0, medium.box_edges, (draws, 3))
        if plane:
            centres[:, plane[0]] = plane[1]
        directors = random.normal(size=(draws, 3))
        directors /= np.linalg.norm(directors, axis=1, keepdims=True)
        for offset in rod.bead_offsets:
            clear = medium.clearance(centres + offset * directors) > rod.radius
            centres = centres[clear]
            directors = directors[clear]
        poses.append(np.stack([centres, directors]))
        tried += draws
        found += len(centres)
    centres, directors = np.concatenate(poses, axis=1)[:, :count]
    return centres, directors
