"""A solved field on its grid, and its file."""

import json
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from poreswim.support.files import PathLike, check_format_version, check_seal, open_hdf5, reading, whole_hdf5_file
from poreswim.support.identity import VERSIONS, MadeFrom
from poreswim.support.provenance import digest, versions

FORMAT_VERSION = 1


class Problem(NamedTuple):
    """What must be solved in a geometry. It is the same for every strength of the field, and for either sense."""

    kind: str  # the field's name
    axis: int
    voxel_size: float | None  # None if it is chosen

    @property
    def stem(self) -> str:
        """The name of its file, such as `flow_x`."""
        code = f"-{digest(self.voxel_size)[:8]}" if self.voxel_size else ""
        return f"{self.kind}_{'xyz'[self.axis]}{code}"

    def made_from(self, medium: str) -> MadeFrom:
        """Return what its solution in the medium with this digest is made from."""
        return {**self._asdict(), "medium": medium, "version": VERSIONS[self.kind]}


@dataclass(frozen=True, eq=False)
class Solution:
    """A field of unit strength along the positive sense of its axis."""

    values: np.ndarray  # float32 [x, y, z, component], with the ghosts of `Grid.padded`
    spacing: tuple[float, ...]  # in µm
    periodic: bool
    axis: int
    facts: dict[str, float]  # such as the permeability, and the `grid_error`

    def save(self, path: PathLike, made_from: MadeFrom) -> None:
        """Write it to an HDF5 file."""
        with whole_hdf5_file(path) as file:
            file.attrs.update(format_version=FORMAT_VERSION, made_from=json.dumps(made_from))
            file.attrs.update(facts=json.dumps(self.facts), versions=json.dumps(versions("numba")))
            file["values"] = self.values
            file["values"].attrs.update(spacing=self.spacing, periodic=self.periodic, axis=self.axis)

    @classmethod
    def load(cls, path: PathLike) -> "Solution":
        """Read a solution. Its values are mapped into memory, so that the jobs on one machine share them."""
        with reading(path):
            check_seal(path)
            with open_hdf5(path) as file:
                check_format_version(path, int(file.attrs["format_version"]), FORMAT_VERSION)
                stored = file["values"]
                values = np.memmap(path, np.float32, "r", stored.id.get_offset(), stored.shape)
                grid = (
                    tuple(stored.attrs["spacing"].tolist()),
                    bool(stored.attrs["periodic"]),
                    int(stored.attrs["axis"]),
                )
                return cls(values, *grid, json.loads(file.attrs["facts"]))


def read_note(path: PathLike, name: str) -> Any:
    """Return the `facts` or the `made_from` of a stored solution, without its values."""
    with reading(path), open_hdf5(path) as file:
        return json.loads(file.attrs[name])
