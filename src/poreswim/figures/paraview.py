"""A medium and some tracks in it, as VTK files for ParaView. Lengths are in µm."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np
from pyevtk.hl import imageToVTK, polyLinesToVTK

from poreswim.fields.base import SolvedField
from poreswim.fields.solving.solution import Solution
from poreswim.media.medium import Medium
from poreswim.support.files import PathLike, whole_file

AGENTS, DURATION = 10, 20.0  # of the tracks; in s


def export_sample(
    medium: Medium, path: PathLike, fields: Mapping[str, tuple[type[SolvedField], Solution]] | None = None
) -> None:
    """Write the signed distance to the wall, whose contour at 0 is the wall, and any solved `fields` by their names.

    Large images are thinned out.
    """
    distance, origin, spacing = medium.sampled_distance()
    values: dict[str, Any] = {"distance_um": np.ascontiguousarray(distance, np.float32)}
    for name, (kind, solution) in (fields or {}).items():
        shades, vectors = kind.picture(solution, origin + np.moveaxis(np.indices(distance.shape), 0, -1) * spacing)
        parts = [shades] if vectors is None else [np.where(distance > 0, vectors[..., axis], 0) for axis in range(3)]
        arrays = tuple(np.ascontiguousarray(part, np.float32) for part in parts)
        values[name] = arrays[0] if vectors is None else arrays
    with whole_file(path) as scratch:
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
