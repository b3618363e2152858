"""Where the swimmers of one medium go: a few tracks of each, and a map of its time, kept in one small file."""

import contextlib
import math
from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np

from poreswim.engines.tracks import short_tracks
from poreswim.media.base import Medium
from poreswim.model.run import Run
from poreswim.plotting.section import Section, extent_of
from poreswim.support.errors import DamagedResultError
from poreswim.support.files import PathLike, save_record
from poreswim.trajectories.h5md import Trajectory

TRACKS, TRACK_POINTS, LONGEST_TRACK = 6, 300, 30.0  # the last in s
MOST_POSITIONS = 200_000  # of one swimmer
BINS = 100  # along the longer side


def crossing_time(section: Section, runs: Sequence[Run], crossings: float, longest: float) -> float:
    """How long the fastest of these swimmers takes to cross the view so many times, to two digits."""
    speed = max(run.rod.speed for run in runs)
    wanted = min(longest, crossings * section.size.max() / speed) if speed else longest
    return max(float(f"{wanted:.2g}"), 0.1, *(2 * run.simulation.control_interval for run in runs))


def _recorded(paths: Iterable[str]) -> np.ndarray:
    """[point, axis], from the runs that can be read. Users may delete them, and no picture is worth a new one."""
    found = np.empty((0, 3))
    for path in paths:
        if len(found) < MOST_POSITIONS / 2:
            with contextlib.suppress(DamagedResultError, OSError):
                trajectory = Trajectory(path)
                agents = slice(max(1, MOST_POSITIONS // len(trajectory.times)))
                found = np.concatenate([found, trajectory.positions(agents).reshape(-1, 3)])
    return found


def _blurred(values: np.ndarray, periodic: bool) -> np.ndarray:
    for _ in range(2):
        padded = np.pad(values, 1, "wrap" if periodic else "edge")
        rows = (padded[:-2] + 2 * padded[1:-1] + padded[2:]) / 4
        values = (rows[:, :-2] + 2 * rows[:, 1:-1] + rows[:, 2:]) / 4
    return values


def occupancy(section: Section, positions: np.ndarray, porosity: float) -> np.ndarray:
    """[x, y]: the time spent in each bin of the slab, over that of swimmers spread evenly through all the pores."""
    medium = section.medium
    extent, folded = extent_of(medium)[:2], medium.folded(positions)
    bins = np.maximum(2, np.rint(BINS * extent / section.size.max())).astype(int)
    inside = folded[np.abs(folded[:, 2] - section.height) <= section.thickness / 2]
    counts = np.histogram2d(inside[:, 0], inside[:, 1], bins.tolist(), [(0, edge) for edge in extent])[0]
    slab_share = section.thickness / extent_of(medium)[2] if medium.dimensions == 3 else 1
    even = len(positions) * slab_share / (counts.size * porosity)
    return np.tile(_blurred(counts, medium.periodic) / even, section.repeats)


def _porosity(medium: Medium) -> float:
    points = np.random.default_rng(0).random((10_000, 3)) * medium.box_edges
    return max(1e-4, float(np.mean(medium.side_clearance(points) > 0)))


def keep_whereabouts(name: str, medium: Medium, swimmers: Sequence[dict[str, Any]], path: PathLike) -> None:
    """Each swimmer has a `name`, the settings of its `run`, and the files of its `trajectories` in this geometry."""
    runs = [Run.from_dict(swimmer["run"]) for swimmer in swimmers]
    recorded = [_recorded(swimmer["trajectories"]) for swimmer in swimmers]
    section = Section.most_visited(medium, np.concatenate([each[::7] for each in recorded]))
    duration, porosity = crossing_time(section, runs, 1, LONGEST_TRACK), _porosity(medium)
    arrays = {"solid": section.solid()}
    for at, (run, positions) in enumerate(zip(runs, recorded, strict=True)):
        tracks = section.scattered(short_tracks(medium, run, TRACKS, duration)[1])
        arrays[f"tracks_{at}"] = section.seen(tracks[:: math.ceil(len(tracks) / TRACK_POINTS)]).astype(np.float32)
        if len(positions):
            arrays[f"occupancy_{at}"] = occupancy(section, positions, porosity).astype(np.float32)
    slab = {"height": section.height, "thickness": section.thickness} if medium.dimensions == 3 else None
    facts = {"medium": name, "size": section.size.tolist(), "slab": slab, "duration": duration}
    save_record(path, facts | {"swimmers": [swimmer["name"] for swimmer in swimmers]}, arrays)
