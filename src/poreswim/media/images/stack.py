"""What a reader gives: the shape and meaning of an array, before its values are read."""

import importlib
import shlex
import sys
from collections.abc import Callable, Mapping, Sequence
from contextlib import ExitStack
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np

from poreswim.media.images.voxel_size import Stated, VoxelSize
from poreswim.support.errors import InputError

_MOST_LISTED = 8
_PACKAGES = {"nrrd": "pynrrd", "vtkmodules": "vtk", "zarr": "zarr>=3.1"}  # where pip needs another name than Python


class ImageFile(NamedTuple):
    """An image that has been opened: what the file says of it, and a function that reads its values."""

    shape: tuple[int, ...]
    read: Callable[[], np.ndarray]  # [z, y, x]
    voxel_size: VoxelSize | None = None  # if the file gives all three edges
    stated: Stated = Stated()
    axes: str = ""  # for each of `shape`: Z, Y, X, Channel, Time or Samples of a colour; empty if the file does not say
    is_raw: bool = False
    is_matlab: bool = False  # whose users stack slices along the last axis
    is_inverted: bool = False  # viewers show its lowest value as white
    read_part: Callable[[tuple[int | slice, ...]], np.ndarray] | None = None  # if one channel or time can be read alone


@dataclass
class Request:
    """A medium's keys, and what a reader has to tell the user."""

    keys: Mapping[str, Any]
    closing: ExitStack
    warnings: list[str] = field(default_factory=list)
    used: set[str] = field(default_factory=set)  # the keys that a reader has looked at

    def numbered(self, key: str, count: int, found: str) -> int:
        """The index that `key` chooses, which users count from 1."""
        self.used.add(key)
        if key not in self.keys:
            if count == 1:
                return 0
            raise InputError(f"holds {found}. Choose one with `{key}: 1` to `{key}: {count}`, or with --{key}.")
        if not 1 <= self.keys[key] <= count:
            raise InputError(f"has no {key} {self.keys[key]}: it holds {found}, counted from 1.")
        return int(self.keys[key]) - 1

    def named(self, shapes: Mapping[str, Sequence[int]]) -> str:
        """The one image among a file's arrays, or the one that `dataset` names."""
        self.used.add("dataset")
        ranks = {name: sum(extent > 1 for extent in shape) for name, shape in shapes.items()}
        images = [name for name, rank in ranks.items() if rank >= 2]
        chosen = [name for name in images if ranks[name] >= 3] or images
        if wanted := self.keys.get("dataset"):
            chosen = [name for name in images if name == wanted.strip("/")]
        if len(chosen) != 1:
            raise InputError(
                f"holds the arrays {listed(images)}. Name one with `dataset`." if images else "holds no image."
            )
        return chosen[0]


def listed(items: Sequence[object]) -> str:
    """The items as words, as in 'a, b and c'. A long list is cut short."""
    words = [str(item) for item in items[:_MOST_LISTED]]
    if len(items) > _MOST_LISTED:
        words.append(f"{len(items) - _MOST_LISTED} more")
    return " and ".join(filter(None, [", ".join(words[:-1]), *words[-1:]]))


def reader_library(module: str, kind: str) -> Any:
    """Import an optional library, or say how to install it. `kind` names the format, as in 'a MetaImage'."""
    try:
        return importlib.import_module(module)
    except ImportError:
        raise missing_library(module, kind) from None


def missing_library(module: str, kind: str) -> InputError:
    """The error for a format whose library is not installed, with the command that installs it."""
    library = module.partition(".")[0]
    package = _PACKAGES.get(library, library)
    # Naming the interpreter puts the package where poreswim is, whichever pip comes first on the PATH.
    command = shlex.join([sys.executable, "-m", "pip", "install", package])
    return InputError(f"is {kind}, which needs a package that is not installed. Add it with: {command}")
