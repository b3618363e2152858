"""A medium and some tracks in it, as VTK files for ParaView. Lengths are in µm."""

from pathlib import Path

import numpy as np
from pyevtk.hl import imageToVTK, polyLinesToVTK

from poreswim.media.medium import Medium
from poreswim.support.files import PathLike, whole_file

AGENTS, DURATION = 10, 20.0  # of the tracks; in s


def export_sample(medium: Medium, path: PathLike) -> None:
    """The signed distance to the wall, whose contour at 0 is the wall. Large images are thinned out."""
    distance, origin, spacing = medium.sampled_distance()
    with whole_file(path) as scratch:
        values = {"distance_um": np.ascontiguousarray(distance, np.float32)}
        imageToVTK(str(scratch.with_suffix("")), tuple(origin.tolist()), tuple(spacing.tolist()), pointData=values)


def export_tracks(medium: Medium, times: np.ndarray, positions: np.ndarray, path: PathLike) -> None:
    """Write tracks [time, agent, axis], folded back into the sample and cut where they cross a periodic face."""
    box = medium.box_edges
    points = medium.folded(positions.transpose(1, 0, 2).reshape(-1, 3))
    agents = np.repeat(np.arange(positions.shape[1]), len(times))
    breaks = (np.abs(np.diff(points, axis=0)) > box / 2)[:, : medium.dimensions].any(axis=1) | (np.diff(agents) != 0)
    lengths = np.diff(np.flatnonzero(breaks) + 1, prepend=0, append=len(points))
    with whole_file(Path(path)) as scratch:
        values = {"time_s": np.tile(times, positions.shape[1]), "agent": agents.astype(np.int32)}
        polyLinesToVTK(str(scratch.with_suffix("")), *np.ascontiguousarray(points.T), lengths, pointData=values)
