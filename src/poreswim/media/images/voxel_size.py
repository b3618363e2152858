"""The voxel size that a file states."""

import math
from collections.abc import Iterable
from typing import Any, NamedTuple
from xml.etree import ElementTree

from poreswim.support.text import micrometres_in

VoxelSize = tuple[float, float, float]  # x, y, z in µm
Edges = tuple[float | None, float | None, float | None]
_TOLERANCE = 0.02


class Stated(NamedTuple):
    """The edges along x, y and z, or None for those that the file leaves out."""

    edges: Edges = (None, None, None)
    has_unit: bool = False  # and then they are in µm

    @classmethod
    def of(cls, sizes: Iterable[Any], units: Iterable[Any] = ("", "", "")) -> "Stated":
        """Return what a file states, from its sizes and units along x, y and z. Either may be short or empty."""
        values = [*(abs(float(size or 0)) for size in sizes), 0.0, 0.0, 0.0][:3]
        factors = [*map(micrometres_in, units), 0.0, 0.0, 0.0][:3]
        has_unit = any(factors)
        scaled = [value * (factor if has_unit else 1) for value, factor in zip(values, factors, strict=True)]
        # Resolutions are stored as rounded fractions.
        x, y, z = (float(f"{edge:.6g}") if math.isfinite(edge) and edge else None for edge in scaled)
        return cls((x, y, z), has_unit)

    def complete(self, axes: int = 3) -> VoxelSize | None:
        """The voxel size in µm, if the file gives all of it. A picture's third edge is its first."""
        x, y, z = self.edges if axes == 3 else (*self.edges[:2], self.edges[0])
        return (x, y, z) if self.has_unit and x and y and z else None

    def contradicts(self, given: VoxelSize, axes: int = 3) -> bool:
        """Whether the file states other edges than those `given`.

        Without a unit, it can only contradict the proportions. All ones are what writers put for no size.
        """
        ratios = [own / other for own, other in zip(self.edges[:axes], given, strict=False) if own]
        if not ratios or (not self.has_unit and len(set(self.edges[:axes]) - {None}) == 1):
            return False
        return any(abs(ratio / (1 if self.has_unit else ratios[0]) - 1) > _TOLERANCE for ratio in ratios)

    def __str__(self) -> str:
        known = {axis: f"{edge:g}" for axis, edge in zip("xyz", self.edges, strict=True) if edge}
        size = " x ".join(known.values()) + (" um" if self.has_unit else " without a unit")
        return size if len(known) == 3 else f"{size} for {' and '.join(known)} only"


def _from_ome(description: str, series: int) -> Stated:
    images = ElementTree.fromstring(description).findall(".//{*}Pixels")
    given = images[series].attrib if series < len(images) else {}
    sizes = [given.get(f"PhysicalSize{axis}") for axis in "XYZ"]
    return Stated.of(sizes, [given.get(f"PhysicalSize{axis}Unit", "µm") for axis in "XYZ"])


def _from_imagej(tiff: Any) -> Stated:
    metadata, tags = tiff.imagej_metadata, tiff.pages.first.tags
    unit = metadata.get("unit", "")
    resolutions = [tags.valueof(f"{axis}Resolution", (0, 0)) for axis in "XY"]
    x, y = (length / pixels if pixels else None for pixels, length in resolutions)
    # ImageJ leaves out a spacing of 1, but so do writers that never knew it. Trust that only if x is 1 too.
    z = metadata.get("spacing", 1 if x == 1 else None)
    return Stated.of((x, y, z), (unit, metadata.get("yunit", unit), metadata.get("zunit", unit)))


def stated_in_tiff(tiff: Any, series: int = 0) -> Stated:
    """The voxel size in a TIFF's Zeiss, OME or ImageJ metadata."""
    if tiff.is_lsm:
        return Stated.of([tiff.lsm_metadata.get(f"VoxelSize{axis}") for axis in "XYZ"], "mmm")
    return _from_ome(tiff.ome_metadata, series) if tiff.is_ome else _from_imagej(tiff) if tiff.is_imagej else Stated()


def voxel_size_of(tiff: Any) -> VoxelSize | None:
    """A TIFF's voxel size in µm. None unless all three edges are given, in a unit of length."""
    return stated_in_tiff(tiff).complete()
