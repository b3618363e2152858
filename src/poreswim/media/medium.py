"""Either kind of medium, and its file."""

import json
import zlib
from typing import Any

import numpy as np

from poreswim.errors import DamagedResultError
from poreswim.files import PathLike, check_format_version, check_seal, whole_hdf5_file
from poreswim.media.spheres import Spheres
from poreswim.media.voxels import Voxels
from poreswim.provenance import code_fingerprint, versions

Medium = Spheres | Voxels
FORMAT_VERSION = 1


def save_medium(path: PathLike, medium: Medium, settings: dict[str, Any]) -> None:
    with whole_hdf5_file(path) as file:
        file.attrs.update(
            format_version=FORMAT_VERSION,
            settings=json.dumps(settings, sort_keys=True),
            code=code_fingerprint("geometry"),
            versions=json.dumps(versions("scipy", "edt")),
            digest=medium.digest,
        )
        if isinstance(medium, Spheres):
            file["centres"] = medium.centres
            file["centres"].attrs.update(unit="um", radius=medium.radius, box=medium.box)
        else:
            file["distance"] = medium.distance
            file["distance"].attrs.update(unit="um", voxel_size=medium.voxel_size, periodic=medium.periodic)
            file["distance"].attrs["crc32"] = zlib.crc32(medium.distance.data)


def load_medium(path: PathLike) -> Medium:
    """A distance field is mapped into memory, so that the jobs on one machine share it."""
    import h5py  # planning a study needs `Medium`, but no HDF5

    medium: Medium
    try:
        check_seal(path)
        with h5py.File(path, "r") as file:
            check_format_version(path, int(file.attrs["format_version"]), FORMAT_VERSION)
            if "centres" in file:
                stored = file["centres"]
                medium = Spheres(stored[:], float(stored.attrs["radius"]), float(stored.attrs["box"]))
                whole = medium.digest == file.attrs["digest"]
            else:
                stored = file["distance"]
                distance = np.memmap(path, np.float32, "r", stored.id.get_offset(), stored.shape)
                voxel_size, periodic = tuple(stored.attrs["voxel_size"]), bool(stored.attrs["periodic"])
                medium = Voxels(distance, voxel_size, periodic, file.attrs["digest"])
                whole = zlib.crc32(distance.data) == stored.attrs["crc32"]
    except (OSError, KeyError, RuntimeError) as cause:
        raise DamagedResultError(path, cause) from cause
    if not whole:
        raise DamagedResultError(path, "its checksum is wrong")
    return medium
