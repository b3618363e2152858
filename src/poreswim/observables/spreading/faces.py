"""What the faces of a mirrored sample cost: a wall that meets its own image makes a wedge that the material lacks."""

import numpy as np

from poreswim.analysis.fit import standard_error

LARGEST_LOSS = 0.05
_WIDEST_BAND = 0.25  # of the sample's extent, on each side; a thinner sample has no inside along that axis


def progress_by_place(track: np.ndarray, box_edges: np.ndarray, band: float) -> np.ndarray:
    """Return how far agents get at the faces and inside, from a track [frame, agent, axis].

    The result is [agent, (mean squared step, its sum over the steps that start inside, their fraction)].
    Inside is more than `band` µm from every face. The box holds the sample and its mirror image.
    """
    extents = box_edges / 2
    from_face = np.abs(track[:-1] - extents * np.rint(track[:-1] / extents))
    inside = ((from_face > band) | (band > _WIDEST_BAND * extents)).all(axis=2)
    steps = np.square(np.diff(track, axis=0)).sum(axis=2)
    return np.stack([steps.mean(axis=0), (steps * inside).mean(axis=0), inside.mean(axis=0)], axis=1)


def loss_at_faces(progress: np.ndarray) -> float:
    """The fraction of their progress that the agents lose by being held at the faces; 0 if it is slight or in doubt."""
    everywhere, summed_inside, share_inside = progress.T
    if not summed_inside.any():
        return 0.0
    inside = summed_inside.sum() / share_inside.sum()
    # Each agent also counts by its part in `inside`. That adds up to nothing, but belongs in the error.
    influence = (summed_inside / inside - share_inside) * everywhere.mean() / summed_inside.mean()
    losses = 1 - everywhere / inside + influence
    loss = float(losses.mean())
    return loss if loss > LARGEST_LOSS and loss > 2.5 * standard_error(losses) else 0.0
