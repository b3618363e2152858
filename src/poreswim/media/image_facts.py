"""What planning a study needs to know of an image, read once however many walls and runs use it."""

import hashlib
import json
from pathlib import Path
from typing import NamedTuple

import numpy as np

from poreswim.media.base import Recipe
from poreswim.model.scales import Scales, scales_of_image
from poreswim.support.files import file_digest


class ImageFacts(NamedTuple):
    """An image's identity and its lengths.

    The digest is that of the pore space as it was read. So it follows whatever decides the voxels (the files'
    names and order, a header's data files, a threshold, a crop), and nothing that does not.
    """

    digest: str
    scales: Scales
    shape: tuple[int, ...]
    voxel_size: tuple[float, float, float]


_known: dict[str, ImageFacts] = {}  # by the recipe, and the path and content of each file


def without_wall(recipe: Recipe) -> Recipe:
    """The keys that say how to read the image. They are the same for all of its walls."""
    return {key: value for key, value in recipe.items() if key != "wall"}


def image_facts(recipe: Recipe) -> ImageFacts:
    """The facts of an image medium's recipe."""
    from poreswim.media.images import read_sample  # a simulation needs no reader
    from poreswim.media.images.files import files_of

    recipe = without_wall(recipe)
    files = [(file, file_digest(file)) for file in files_of(Path(recipe["image"]))]
    key = json.dumps([recipe, files], sort_keys=True, default=str)
    if key not in _known:
        sample = read_sample(recipe)
        grid = [sample.pore.shape, [float(edge) for edge in sample.voxel_size], bool(sample.periodic)]
        content = hashlib.sha256(json.dumps(grid).encode())
        content.update(np.packbits(sample.pore).data)
        scales = scales_of_image(sample.pore, sample.voxel_size, sample.periodic)
        _known[key] = ImageFacts(content.hexdigest(), scales, sample.pore.shape, sample.voxel_size)
    return _known[key]
