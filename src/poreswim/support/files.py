"""Files that appear whole or not at all, and that say so when they are damaged."""

import errno
import glob
import hashlib
import io
import json
import os
import zipfile
import zlib
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from functools import cache
from pathlib import Path
from typing import IO, Any

import numpy as np

from poreswim.support.errors import DamagedResultError, InputError, UnavailableResultError

PathLike = str | os.PathLike[str]
RECORD_FORMAT_VERSION = 1
# HDF5 has no checksum for attributes and layout, but ignores what follows its own end. So one for all bytes goes there.
_SEAL, _CRC_BYTES = b"poreswim-crc32:", 4
_READ_ERRORS = (
    DamagedResultError,
    OSError,
    KeyError,
    RuntimeError,
    ValueError,
    EOFError,
    zipfile.BadZipFile,
    zlib.error,
)


@contextmanager
def whole_file(path: PathLike) -> Iterator[Path]:
    """Yield a scratch path, which replaces `path` only if the block succeeds."""
    final = Path(path)
    final.parent.mkdir(parents=True, exist_ok=True)
    for abandoned in final.parent.glob(f".partial-*-{glob.escape(final.name)}"):
        abandoned.unlink(missing_ok=True)
    scratch = final.with_name(f".partial-{os.getpid()}-{final.name}")
    try:
        yield scratch
        with scratch.open("rb+") as written:
            os.fsync(written.fileno())
        scratch.replace(final)
    finally:
        scratch.unlink(missing_ok=True)


def set_aside(path: Path) -> Path:
    """Move a file to the first free name with a number before its suffix."""
    names = (path.with_suffix(f".{count}{path.suffix}") for count in range(1, 10**6))
    return path.rename(next(name for name in names if not name.exists()))


class _PatientFile(io.FileIO):
    """Keeps a failed write to itself. HDF5 does not survive one: it crashes when the file is closed."""

    failure: OSError | None = None

    def write(self, data: Any) -> int:
        unwritten = whole = memoryview(data).cast("B")
        try:
            while unwritten:
                unwritten = unwritten[super().write(unwritten) :]
        except OSError as failure:
            self.failure = failure
        return len(whole)

    def truncate(self, size: int | None = None) -> int:
        try:
            return super().truncate(size)
        except OSError as failure:
            self.failure = failure
            return size or 0


def _crc_of_first(stream: IO[bytes], size: int) -> bytes:
    stream.seek(0)
    crc, piece = 0, 2**20
    for start in range(0, size, piece):
        crc = zlib.crc32(stream.read(min(piece, size - start)), crc)
    return crc.to_bytes(_CRC_BYTES)


def check_seal(path: PathLike) -> bool:
    """Returns whether there is one. A file that another HDF5 program has rewritten has no seal, and passes."""
    with Path(path).open("rb") as stream:
        size = stream.seek(max(0, stream.seek(0, os.SEEK_END) - len(_SEAL) - _CRC_BYTES))
        seal = stream.read()
        if seal.startswith(_SEAL) and seal != _SEAL + _crc_of_first(stream, size):
            raise DamagedResultError(path, "its checksum is wrong")
    return seal.startswith(_SEAL)


def _is_being_written(path: PathLike) -> bool:
    """HDF5 holds this kind of lock on a file that it has open for writing."""
    try:
        import fcntl

        with Path(path).open("rb") as stream:
            fcntl.flock(stream, fcntl.LOCK_SH | fcntl.LOCK_NB)
    except (ImportError, OSError) as refusal:
        return isinstance(refusal, BlockingIOError)
    return False


@contextmanager
def reading(path: PathLike, damage: str = "") -> Iterator[None]:
    """Name what keeps the block from reading a result. Only a file that is there, and free, is called damaged."""
    try:
        yield
    except InputError:
        raise
    except _READ_ERRORS as cause:
        if not Path(path).exists():
            raise UnavailableResultError(path, "is missing. Run the study again to make it.") from cause
        if _is_being_written(path):
            raise UnavailableResultError(path, "is open in another program. Close it there, and run again.") from cause
        if isinstance(cause, OSError) and cause.errno in (errno.EACCES, errno.EIO, errno.EMFILE, errno.ESTALE):
            raise UnavailableResultError(path, f"cannot be read: {os.strerror(cause.errno)}.") from cause
        if isinstance(cause, DamagedResultError):
            raise
        raise DamagedResultError(path, damage or cause) from cause


@cache
def _digest_of_content(path: Path, *_state: int) -> str:
    with path.open("rb") as stream:
        return hashlib.file_digest(stream, "sha256").hexdigest()


def file_digest(path: PathLike) -> str:
    """Return a digest of a file's content. One process reads an unchanged file once."""
    state = Path(path).stat()
    return _digest_of_content(Path(path).absolute(), state.st_ino, state.st_size, state.st_mtime_ns, state.st_ctime_ns)


def open_hdf5(path: PathLike) -> Any:
    """Return an HDF5 file that is open for reading, also where the file system has no locks."""
    import h5py  # planning a study needs this module, but no HDF5

    try:
        return h5py.File(path, "r")
    except OSError as refusal:
        if refusal.errno not in (errno.ENOLCK, errno.ENOSYS, errno.EOPNOTSUPP):
            raise
        return h5py.File(path, "r", locking=False)


@contextmanager
def whole_hdf5_file(path: PathLike) -> Iterator[Any]:
    """Yield an open h5py file, which is sealed and appears whole or not at all. A full disk is a plain OSError."""
    import h5py  # planning a study needs this module, but no HDF5

    with whole_file(path) as scratch, _PatientFile(scratch, "w+") as stream:
        try:
            with h5py.File(stream, "w") as file:
                yield file
            stream.write(_SEAL + _crc_of_first(stream, stream.seek(0, os.SEEK_END)))
        finally:
            if stream.failure:
                raise stream.failure


def check_format_version(path: PathLike, found: int, newest_known: int) -> None:
    """Raise an InputError if a stored file is from a later release."""
    if found > newest_known:
        raise InputError(f"{path} has format version {found}, from a newer poreswim. Upgrade to read it.")


def save_record(path: PathLike, facts: Mapping[str, Any], arrays: Mapping[str, Any]) -> None:
    """Store plain values (as JSON, under `facts`) and arrays in one NPZ file."""
    text = json.dumps({**facts, "format_version": RECORD_FORMAT_VERSION}, sort_keys=True)
    with whole_file(path) as scratch, scratch.open("wb") as stream:
        np.savez_compressed(stream, facts=text, **arrays)


def load_record(path: PathLike, with_arrays: bool = True) -> tuple[dict[str, Any], dict[str, np.ndarray]]:
    """The facts and arrays that `save_record` stored."""
    with reading(path, "it is not a whole NPZ archive"), Path(path).open("rb") as stream, np.load(stream) as archive:
        facts = json.loads(str(archive["facts"]))
        arrays = {name: archive[name] for name in archive if with_arrays and name != "facts"}
    check_format_version(path, facts.pop("format_version"), RECORD_FORMAT_VERSION)
    return facts, arrays
