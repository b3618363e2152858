"""Trajectories as H5MD 1.1 files. docs/results.md gives the layout."""

import json
import math
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from functools import cached_property
from pathlib import Path
from typing import Any, NamedTuple

import h5py
import numpy as np

from poreswim import __version__
from poreswim.model.settings import Simulation
from poreswim.support.files import PathLike, check_format_version, check_seal, open_hdf5, reading, whole_hdf5_file
from poreswim.support.identity import UNRECORDED_VERSION, MadeFrom, run_made_from
from poreswim.trajectories.events import ColumnRecord, Event, read_column, read_events, write_events
from poreswim.trajectories.sampling import Sampling

FORMAT_VERSION = 1
NANOMETRES_PER_MICROMETRE = 1000.0  # MDAnalysis knows no µm
AGENTS_PER_CHUNK = 128
_TRACK, _BURSTS = "particles/trajectory", "particles/trajectory_bursts"  # readers take the first by name


class Turns(NamedTuple):
    """Turns after the warm-up: count and sums of angles (rad) for each agent, and counts [attempted, actual]."""

    count: np.ndarray  # type: ignore[assignment]
    attempted_sum: np.ndarray
    actual_sum: np.ndarray
    histogram: np.ndarray


def _time_series(particles: h5py.Group, name: str, agents: int, dtype: str) -> h5py.Dataset:
    element = particles.require_group(name)
    for axis in ("step", "time"):
        if axis not in element:
            element[axis] = particles["position"][axis]
    frames = len(element["step"])
    chunks = (-(-frames // -(-frames // 64)), -(-agents // -(-agents // AGENTS_PER_CHUNK)), 3)
    return element.create_dataset("value", (frames, agents, 3), dtype, chunks=chunks, fletcher32=True)


def _create_particles(
    file: h5py.File, name: str, intervals: np.ndarray, simulation: Simulation, box_edges: np.ndarray
) -> h5py.Group:
    particles = file.create_group(name)
    particles["position/step"] = intervals * simulation.steps_per_interval
    particles["position/time"] = intervals * simulation.control_interval
    particles["position/time"].attrs["unit"] = "s"
    _time_series(particles, "position", simulation.agents, "<f4").attrs["unit"] = "nm"
    box = particles.create_group("box")
    box.attrs.update(dimension=3, boundary=np.array([b"periodic"] * 3))
    box["edges/step"], box["edges/time"] = particles["position/step"], particles["position/time"]
    edges = np.tile(box_edges * NANOMETRES_PER_MICROMETRE, (len(intervals), 1))
    box.create_dataset("edges/value", data=edges, compression="gzip").attrs["unit"] = "nm"
    return particles


def _write_header(file: h5py.File, record: dict[str, Any]) -> None:
    file.create_group("h5md").attrs["version"] = [1, 1]
    file.create_group("h5md/author").attrs["name"] = "poreswim"
    file.create_group("h5md/creator").attrs.update(name="poreswim", version=__version__)
    file.create_group("h5md/modules/units").attrs.update(version=[1, 0], system="SI")
    file.attrs["format_version"] = FORMAT_VERSION
    for key, value in record.items():
        file.attrs[key] = json.dumps(value, sort_keys=True) if isinstance(value, dict) else value


def write_trajectory(
    path: PathLike,
    frames: Iterable[np.ndarray],
    simulation: Simulation,
    box_edges: np.ndarray,
    turns: Turns,
    record: dict[str, Any],
    events: dict[str, Event] | None = None,
    column: ColumnRecord | None = None,
) -> None:
    """Write `frames`, which come in pieces, with fields `position` (nm) and `director`."""
    sampling = Sampling.of(simulation, in_column=column is not None)
    on_track = sampling.intervals % sampling.stride == 0
    with whole_hdf5_file(path) as file:
        _write_header(file, record)
        track = _create_particles(file, _TRACK, sampling.track, simulation, box_edges)
        directors = _time_series(track, "director", simulation.agents, "<f2")
        outputs = [(track["position/value"], "position", on_track), (directors, "director", on_track)]
        if len(sampling.bursts):
            bursts = _create_particles(file, _BURSTS, sampling.bursts, simulation, box_edges)
            outputs.append((bursts["position/value"], "position", ~on_track))
        is_chip = math.isfinite(record.get("scales", {}).get("depth", math.inf))
        if is_chip:
            for particles in file["particles"].values():
                particles["box"].attrs["boundary"] = np.array([b"periodic", b"periodic", b"none"])
        done = 0
        for piece in frames:
            for dataset, field, wanted in outputs:
                first = wanted[:done].sum()
                values = piece[field][wanted[done : done + len(piece)]]
                dataset[first : first + len(values)] = values
            done += len(piece)
        sampled = file.create_group("parameters/sampling")
        for name in ("lags", "burst_origins", "burst_lags", "track"):
            sampled[name] = getattr(sampling, name)
        sampled.attrs["stride"] = sampling.stride
        for name, values in turns._asdict().items():
            file.create_dataset(f"turns/{name}", data=values, fletcher32=True)
        write_events(file, events or {}, column)


def made_from(attributes: Mapping[str, Any]) -> MadeFrom:
    """Return what a run was made from, given its trajectory's attributes."""
    version = int(attributes.get("physics_version", UNRECORDED_VERSION))
    settings = json.loads(attributes["settings"])
    conditions = json.loads(attributes.get("conditions", "{}"))
    return run_made_from(attributes["engine"], attributes["medium"], settings, version, conditions)


class Trajectory:
    """A stored run. Lengths come back in µm, as float64; `agents` selects some of them."""

    def __init__(self, path: PathLike) -> None:
        self.path = Path(path)
        with self._open(check=True) as file:
            check_format_version(path, int(file.attrs["format_version"]), FORMAT_VERSION)
            self.attributes = dict(file.attrs)
            self.settings = json.loads(file.attrs["settings"])
            self.conditions = json.loads(file.attrs.get("conditions", "{}"))
            self.simulation = Simulation(**self.settings["simulation"])
            sampled = file["parameters/sampling"]
            self.sampling = Sampling(int(sampled.attrs["stride"]), **{name: sampled[name][:] for name in sampled})
            self.box_edges = file[f"{_TRACK}/box/edges/value"][0] / NANOMETRES_PER_MICROMETRE
            self.turns = Turns(*(file[f"turns/{name}"][:] for name in Turns._fields))

    @contextmanager
    def _open(self, check: bool = False) -> Iterator[h5py.File]:
        with reading(self.path):
            if check:
                check_seal(self.path)
            with open_hdf5(self.path) as file:
                yield file

    @property
    def made_from(self) -> MadeFrom:
        """What the run was made from, whose digest is its identity."""
        return made_from(self.attributes)

    @cached_property
    def events(self) -> dict[str, Event]:
        """The events that the run has recorded, by name."""
        with self._open() as file:
            return read_events(file)

    @cached_property
    def column(self) -> ColumnRecord | None:
        """The column's length and snapshots, or None if the run was in no column."""
        with self._open() as file:
            return read_column(file)

    def _read(self, name: str, agents: slice) -> np.ndarray:
        with self._open() as file:
            return file[f"{name}/value"][:, agents].astype(np.float64)

    @property
    def times(self) -> np.ndarray:
        """The times of the even track, in s since the warm-up."""
        return self.sampling.track * self.simulation.control_interval

    def positions(self, agents: slice = slice(None)) -> np.ndarray:
        """Unwrapped centres on the even track, [frame, agent, axis]."""
        return self._read(f"{_TRACK}/position", agents) / NANOMETRES_PER_MICROMETRE

    def position_chunks(self) -> Iterator[np.ndarray]:
        """Yield `positions` for a few agents at a time, so that a large run need not fit into memory."""
        for first in range(0, self.simulation.agents, AGENTS_PER_CHUNK):
            yield self.positions(slice(first, first + AGENTS_PER_CHUNK))

    def directors(self, agents: slice = slice(None)) -> np.ndarray:
        """Unit vectors along the rods on the even track, to three digits, [frame, agent, axis]."""
        return self._read(f"{_TRACK}/director", agents)

    def burst_positions(self, agents: slice = slice(None)) -> np.ndarray:
        """Centres at [burst origin, burst lag, agent, axis]."""
        positions = self._read(f"{_BURSTS}/position", agents) / NANOMETRES_PER_MICROMETRE
        return positions.reshape(len(self.sampling.burst_origins), len(self.sampling.burst_lags), -1, 3)
