"""A user's sample: which of its voxels are pore, and how large they are."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from poreswim.errors import InputError
from poreswim.media.image_files import open_image
from poreswim.media.voxel_size import VoxelSize
from poreswim.physics.scales import COARSEST_VOXEL

MOST_LABELS_SHOWN = 12


@dataclass(frozen=True)
class Sample:
    pore: np.ndarray  # boolean [x, y, z]
    voxel_size: VoxelSize

    @property
    def summary(self) -> str:
        shape, edges = (
            " x ".join(map(str, self.pore.shape)),
            " x ".join(f"{edge:g}" for edge in self.voxel_size),
        )
        return f"{shape} voxels of {edges} um, porosity {np.count_nonzero(self.pore) / self.pore.size:.4f}"

    def warnings(self, rod_radius: float) -> list[str]:
        if max(self.voxel_size) <= COARSEST_VOXEL * rod_radius:
            return []
        return [
            f"warning: voxels of {max(self.voxel_size):g} um are too coarse for a rod {2 * rod_radius:.2g} um thick. "
            "Corners that would trap it may be lost: see the column `resolved`."
        ]


def describe_values(values: np.ndarray) -> str:
    """Each value with its share, or a histogram if they are many."""
    found, counts = np.unique(values, return_counts=True)
    shares = counts / values.size
    if len(found) <= MOST_LABELS_SHOWN:
        return ", ".join(f"{float(value):g} ({share:.1%})" for value, share in zip(found, shares, strict=True))
    bins = np.digitize(found, np.linspace(found[0], found[-1], MOST_LABELS_SHOWN + 1)[1:-1])
    return ", ".join(
        f"{found[bins == at][0]:g} to {found[bins == at][-1]:g} ({shares[bins == at].sum():.1%})"
        for at in np.unique(bins)
    )


def _pore_space(values: np.ndarray, recipe: dict[str, Any]) -> np.ndarray:
    if values.dtype.kind not in "buif" or (values.dtype.kind == "f" and not np.isfinite(values).all()):
        raise InputError("the image holds values that are not finite numbers.")
    if "pore_labels" in recipe:
        key, pore = "pore_labels", np.zeros(values.shape, bool)
        for label in recipe[key]:
            pore |= values == label
    elif "pore_range" in recipe:
        key = "pore_range"
        pore = (values >= recipe[key][0]) & (values <= recipe[key][1])
    else:
        raise InputError(
            f"say which values are pore, with pore_labels or pore_range. Found: {describe_values(values)}."
        )
    if not pore.any():
        raise InputError(f"with this {key} the image is all solid. Found: {describe_values(values)}.")
    if pore.all():
        raise InputError(
            f"with this {key} the image is all pore; for free space write `spheres: 0`. "
            f"Found: {describe_values(values)}."
        )
    return pore


def read_sample(recipe: dict[str, Any]) -> Sample:
    """`recipe` has the keys of an image medium in a study file, with lengths in µm."""
    with open_image(Path(recipe["image"]), recipe.get("shape"), recipe.get("dtype"), recipe.get("dataset")) as image:
        values = image.read()
    pore = np.ascontiguousarray(_pore_space(values, recipe).T)
    voxel_size = recipe.get("voxel_size", image.voxel_size)
    if voxel_size is None:
        raise InputError(f"{recipe['image']} does not state its voxel size along all three axes. Give voxel_size.")
    x, y, z = np.broadcast_to(voxel_size, 3).tolist()
    return Sample(pore, (x, y, z))
