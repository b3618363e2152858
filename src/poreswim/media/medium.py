"""A medium's file."""

import json
from typing import Any

from poreswim.media.base import Medium
from poreswim.media.build import KINDS
from poreswim.support.errors import DamagedResultError
from poreswim.support.files import PathLike, check_format_version, check_seal, open_hdf5, reading, whole_hdf5_file
from poreswim.support.provenance import code_fingerprint, versions

FORMAT_VERSION = 1


def save_medium(path: PathLike, medium: Medium, settings: dict[str, Any]) -> None:
    """Write a medium to an HDF5 file, with the settings that it was made from."""
    with whole_hdf5_file(path) as file:
        file.attrs.update(
            format_version=FORMAT_VERSION,
            settings=json.dumps(settings, sort_keys=True),
            code=code_fingerprint("geometry"),
            versions=json.dumps(versions("scipy", "edt")),
            digest=medium.digest,
        )
        medium.store(file)


def load_medium(path: PathLike) -> Medium:
    """The medium in a file. Raises a DamagedResultError if the file fails its checksum."""
    with reading(path):
        sealed = check_seal(path)
        with open_hdf5(path) as file:
            check_format_version(path, int(file.attrs["format_version"]), FORMAT_VERSION)
            found = (kind.restore(path, file, sealed) for kind in KINDS if kind.DATASET in file)
            if medium := next(found, None):
                return medium
        raise DamagedResultError(path, "its checksum is wrong")
