"""A quick look at the attributes of a stored HDF5 file, for a study that must look at thousands."""

import os
from contextlib import closing
from pathlib import Path
from typing import Any

import numpy as np

from poreswim.support.files import check_format_version, reading
from poreswim.support.identity import MadeFrom


def read_attributes(path: Path, *names: str) -> dict[str, Any]:
    """Return those of the named attributes that the file has. h5py's low-level calls take half the time."""
    from h5py import h5a, h5f, h5p

    from poreswim.trajectories.h5md import FORMAT_VERSION

    access = h5p.create(h5p.FILE_ACCESS)
    access.set_file_locking(False, True)  # a notebook may have it open
    found: dict[str, Any] = {}
    with reading(path), closing(h5f.open(os.fsencode(path), h5f.ACC_RDONLY, access)) as file:
        for name in ("format_version", *names):
            if h5a.exists(file, name.encode()):
                with closing(h5a.open(file, name.encode())) as attribute:
                    value = np.empty((), attribute.dtype)
                    attribute.read(value)
                item = value.item()
                found[name] = item.decode() if isinstance(item, bytes) else item
        check_format_version(path, found["format_version"], FORMAT_VERSION)
    return found


def run_record(path: Path) -> MadeFrom:
    """Return what a trajectory was made from."""
    from poreswim.trajectories.h5md import made_from

    return made_from(read_attributes(path, "engine", "medium", "settings", "physics_version", "conditions"))
