"""A run in progress: its frames so far, and the engine's state at the last checkpoint.

Frames are appended to a raw file, which a kill cannot corrupt as it could an open HDF5 file. The state is
replaced whole, and says how many of the frames belong to it.
"""

import logging
import os
import shutil
import zlib
from collections.abc import Iterator
from contextlib import ExitStack
from pathlib import Path

import numpy as np

from poreswim.support.errors import PoreswimError
from poreswim.support.files import load_record, save_record
from poreswim.support.locks import locked
from poreswim.trajectories.h5md import NANOMETRES_PER_MICROMETRE

log = logging.getLogger("poreswim")
_BYTES_PER_READ = 2**24


class Checkpoint:
    """The folder `<trajectory>.checkpoint`, for the run that has this `identity`."""

    def __init__(self, trajectory: Path, identity: str, agents: int) -> None:
        self._folder = trajectory.with_name(f"{trajectory.name}.checkpoint")
        self._lock_file = self._folder.with_name(f".{self._folder.name}.lock")
        self._identity = identity
        self._frame = np.dtype([("position", "<f4", (agents, 3)), ("director", "<f2", (agents, 3))])
        self.frame_count = 0
        self.earlier_seconds = 0.0
        self._checksum = 0

    def __enter__(self) -> "Checkpoint":
        self._folder.parent.mkdir(parents=True, exist_ok=True)
        # A job that outlived its killed workflow may still be at work here.
        self._held = ExitStack()
        self._held.enter_context(locked(self._lock_file))
        self._folder.mkdir(exist_ok=True)
        self._stream = (self._folder / "frames.raw").open("a+b", buffering=0)
        return self

    def __exit__(self, *_: object) -> None:
        self._stream.close()
        if not (self._folder / "state.npz").exists():
            shutil.rmtree(self._folder, ignore_errors=True)
            self._lock_file.unlink(missing_ok=True)
        self._held.close()

    def load(self) -> tuple[int, dict[str, np.ndarray]] | None:
        """The control interval and state to resume from, or None to start afresh."""
        try:
            if (self._folder / "state.npz").exists():
                return self._resume()
        except PoreswimError as reason:
            log.info(f"starting afresh: {reason}")
        self.frame_count = 0
        self._checksum = 0
        self.discard()
        self._stream.truncate(0)
        return None

    def _resume(self) -> tuple[int, dict[str, np.ndarray]]:
        try:
            facts, arrays = load_record(self._folder / "state.npz")
        except PoreswimError:
            raise PoreswimError("the checkpoint is damaged") from None
        if facts["identity"] != self._identity:
            raise PoreswimError("the checkpoint is from other settings or another version")
        self.frame_count = facts["frames"]
        self._stream.truncate(self.frame_count * self._frame.itemsize)
        for frames in self.frames():
            self._checksum = zlib.crc32(frames.tobytes(), self._checksum)
        if self._checksum != facts["checksum"]:
            raise PoreswimError("the checkpoint's frames are damaged")
        self.earlier_seconds = facts["seconds"]
        return facts["interval"], arrays

    def append_frames(self, positions: np.ndarray, directors: np.ndarray) -> None:
        """Add positions in µm and directors, both as [frame, agent, axis]."""
        frames = np.empty(len(positions), self._frame)
        frames["position"], frames["director"] = positions * NANOMETRES_PER_MICROMETRE, directors
        unwritten = memoryview(frames.tobytes())
        self._checksum = zlib.crc32(unwritten, self._checksum)
        while unwritten:
            unwritten = unwritten[self._stream.write(unwritten) :]
        self.frame_count += len(frames)

    def save(self, interval: int, seconds: float, state: dict[str, np.ndarray]) -> None:
        """Store the state at this control interval, with the wall time that it took to get there."""
        os.fsync(self._stream.fileno())
        facts = {"identity": self._identity, "frames": self.frame_count, "checksum": self._checksum}
        save_record(self._folder / "state.npz", {**facts, "interval": interval, "seconds": seconds}, state)

    def frames(self) -> Iterator[np.ndarray]:
        """The frames so far, a few at a time."""
        self._stream.seek(0)
        while len(frames := np.fromfile(self._stream, self._frame, 1 + _BYTES_PER_READ // self._frame.itemsize)):
            yield frames

    def discard(self) -> None:
        """Delete the stored state, so that the folder goes when the checkpoint is closed."""
        (self._folder / "state.npz").unlink(missing_ok=True)
