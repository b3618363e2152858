"""Zip, tar, gzip, bzip2 and xz around an image."""

import bz2
import gzip
import lzma
import shutil
import tarfile
import tempfile
import zipfile
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack
from functools import partial
from pathlib import Path, PurePosixPath
from typing import IO, Any

from poreswim.media.images.arrays import refuse_large_npy
from poreswim.media.images.stack import Request
from poreswim.support import limits
from poreswim.support.errors import InputError

_STREAMS: dict[str, Any] = {".gz": gzip.open, ".bz2": bz2.open, ".xz": lzma.open}
_TARS = (".tar", ".tgz", ".tbz2", ".txz", *(f".tar{suffix}" for suffix in _STREAMS))
_ZIPS = (".zip", ".ozx")  # the second is a zipped OME-Zarr
SUFFIXES = (*_ZIPS, *_TARS, *_STREAMS)
Member = tuple[str, int, Callable[[], IO[bytes]]]  # its name, its size, and how to open it


def _length(stream: IO[bytes]) -> int:
    """The size of a stream, which does not state it. Counting stops at the limit, and keeps nothing."""
    size = 0
    while size <= limits.MAX_UNPACKED_BYTES and (piece := stream.read(2**24)):
        size += len(piece)
    return size


def _members(path: Path, closing: ExitStack) -> Iterator[Member]:
    if path.suffix.lower() in _ZIPS:
        zipped = closing.enter_context(zipfile.ZipFile(path))
        yield from (
            (each.filename, each.file_size, partial(zipped.open, each))
            for each in zipped.infolist()
            if not each.is_dir()
        )
    elif path.name.lower().endswith(_TARS):
        tar: Any = closing.enter_context(tarfile.open(path))  # noqa: SIM115
        yield from ((each.name, each.size, partial(tar.extractfile, each)) for each in tar if each.isfile())
    elif path.suffix.lower() in _STREAMS:
        opener = partial(_STREAMS[path.suffix.lower()], path)
        refuse_large_npy(path.stem, opener)
        with opener() as stream:
            yield path.stem, _length(stream), opener
    else:  # a plain slice among packed ones
        yield path.name, path.stat().st_size, lambda: path.open("rb")


def inner_name(path: Path) -> str:
    """The name of the one file in a gzip or the like. For any other file, its own name."""
    is_stream = path.suffix.lower() in _STREAMS and not path.name.lower().endswith(_TARS)
    return path.stem if is_stream else path.name


def is_packed_stream(path: Path) -> bool:
    """Whether a file is a gzip or the like, by its name and by its first bytes."""
    with path.open("rb") as stream:
        return inner_name(path) != path.name and stream.read(6).startswith((b"\x1f\x8b", b"BZh", b"\xfd7zXZ"))


def plain_or_packed(path: Path) -> Path:
    """The path itself, or that of its gzip or the like if only that exists."""
    return next(filter(Path.is_file, (path, *(Path(f"{path}{suffix}") for suffix in _STREAMS))), path)


def unpack(paths: Sequence[Path], request: Request) -> Path:
    """Unpack archives into one folder, which lasts as long as the request, and return it."""
    folder = Path(request.closing.enter_context(tempfile.TemporaryDirectory()))
    members = []
    total = 0
    with ExitStack() as closing:
        for name, size, opener in (member for path in paths for member in _members(path, closing)):
            refuse_large_npy(name, opener)
            members.append((name, opener))
            if (total := total + size) > limits.MAX_UNPACKED_BYTES:
                raise InputError(f"unpacks to more than the limit of {limits.MAX_UNPACKED_BYTES / 1e9:g} GB.")
        for name, opener in members:
            target = folder.joinpath(
                *(part for part in PurePosixPath(name.replace("\\", "/")).parts if part.strip("./"))
            )
            target.parent.mkdir(parents=True, exist_ok=True)
            with opener() as source, target.open("wb") as copy:
                shutil.copyfileobj(source, copy)
    return folder
