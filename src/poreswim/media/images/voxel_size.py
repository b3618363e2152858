"""The voxel size that ImageJ or OME metadata gives."""

from typing import Any
from xml.etree import ElementTree

VoxelSize = tuple[float, float, float]  # x, y, z in µm
_MICROMETRES_IN = {
    **dict.fromkeys(("um", "µm", "μm", "\\u00b5m", "micron", "microns", "micrometer", "micrometre"), 1.0),
    **{"nm": 1e-3, "mm": 1e3, "cm": 1e4, "m": 1e6, "meter": 1e6},
}


def _from_ome(description: str) -> list[tuple[Any, str]]:
    pixels = ElementTree.fromstring(description).find(".//{*}Pixels")
    given = {} if pixels is None else pixels.attrib
    return [(given.get(f"PhysicalSize{axis}"), given.get(f"PhysicalSize{axis}Unit", "µm")) for axis in "XYZ"]


def _from_imagej(tiff: Any) -> list[tuple[Any, str]]:
    metadata, tags = tiff.imagej_metadata, tiff.pages.first.tags
    unit = metadata.get("unit", "")
    resolutions = [tags.valueof(f"{axis}Resolution", (0, 0)) for axis in "XY"]
    x, y = (length / pixels if pixels else None for pixels, length in resolutions)
    # ImageJ leaves out a spacing of 1, but so do writers that never knew it. Trust that only if x is 1 too.
    z = metadata.get("spacing", 1 if x == 1 else None)
    return [(x, unit), (y, metadata.get("yunit", unit)), (z, metadata.get("zunit", unit))]


def voxel_size_of(tiff: Any) -> VoxelSize | None:
    """None unless all three edges are given, in a unit of length."""
    edges = _from_ome(tiff.ome_metadata) if tiff.is_ome else _from_imagej(tiff) if tiff.is_imagej else []
    sizes = [float(size or 0) * _MICROMETRES_IN.get(str(unit).lower(), 0) for size, unit in edges]
    if not sizes or min(sizes) <= 0:
        return None
    x, y, z = (float(f"{size:.6g}") for size in sizes)  # resolutions are stored as rounded fractions
    return x, y, z
