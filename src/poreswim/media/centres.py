"""Read a list of spheres from a file: a table or a LAMMPS dump, either of which may be compressed with gzip."""

import gzip
import zlib
from functools import lru_cache
from pathlib import Path
from typing import IO

import numpy as np

from poreswim.media.packings.dump import is_dump, read_dump
from poreswim.media.packings.packing import Packing
from poreswim.media.packings.table import read_table
from poreswim.support import limits
from poreswim.support.errors import InputError
from poreswim.support.files import PathLike, file_digest
from poreswim.support.text import decode_bytes

MAX_BYTES = 200_000_000  # of a table
_GZIP = b"\x1f\x8b"
_CHUNK = 2**20
_MOST_LINES_PER_SPHERE = 2  # some programs leave an empty line after each row


def _opened(path: PathLike) -> IO[bytes]:
    with Path(path).open("rb") as stream:
        is_compressed = stream.read(2) == _GZIP
    return gzip.open(path) if is_compressed else Path(path).open("rb")  # type: ignore[return-value]


def _check_size_of_table(stream: IO[bytes], path: PathLike) -> None:
    """Refuse a table that is far too large, without holding it in memory."""
    size = 0
    lines = 0
    stream.seek(0)
    while chunk := stream.read(_CHUNK):
        size += len(chunk)
        lines += chunk.count(b"\n") or chunk.count(b"\r")
        if size > MAX_BYTES:
            raise InputError(f"{path} holds over {MAX_BYTES / 1e6:.3g} MB, which is the limit for a table of spheres.")
        if lines > _MOST_LINES_PER_SPHERE * limits.MAX_SPHERES:
            raise InputError(
                f"{path} has {lines} lines or more; the limit is {limits.MAX_SPHERES} spheres. Cut out a smaller box."
            )


@lru_cache(maxsize=2)
def _read(path: str, digest: str, length_unit: float | None, frame: int | None, with_sizes: bool) -> Packing:
    """`digest` is there for the cache: planning a study asks for the same file several times."""
    with _opened(path) as stream:
        if is_dump(stream.read(_CHUNK)):
            return read_dump(stream, path, length_unit, with_sizes, frame)
        if frame not in (None, 1):
            raise InputError(f"{path} is a table, and has no frame {frame}. `frame` is for LAMMPS dumps.")
        _check_size_of_table(stream, path)
        stream.seek(0)
        text = decode_bytes(stream.read(), path)[0]
    return read_table(text, path, length_unit, with_sizes)


def read_packing(
    path: PathLike, length_unit: float | None = None, frame: int | None = None, with_sizes: bool = True
) -> Packing:
    """The spheres in a file, in µm. The result is shared: do not change its arrays.

    `length_unit` is the µm in one unit of the lengths for which the file states none, and `frame` counts a dump's
    frames from 1. Unless `with_sizes`, no column of sizes is read.
    """
    try:
        return _read(str(path), file_digest(path), length_unit, frame, with_sizes)
    except (EOFError, zlib.error, gzip.BadGzipFile):
        raise InputError(f"{path} is compressed with gzip, but is damaged or cut short.") from None
    except OSError as cause:
        raise InputError(f"cannot read {path}: {cause.strerror}.") from None


def read_centres(path: PathLike) -> np.ndarray:
    """The centres [sphere, axis] in a table with columns x, y and z, or in a dump's last frame, in µm."""
    return read_packing(path, with_sizes=False).centres.copy()
