"""What a file says about a packing of spheres. Lengths are in µm."""

from typing import NamedTuple

import numpy as np

from poreswim.support import limits
from poreswim.support.errors import InputError
from poreswim.support.files import PathLike


class Packing(NamedTuple):
    """The spheres of one file."""

    centres: np.ndarray  # [sphere, axis]
    radii: np.ndarray | None = None  # [sphere], if the file has sizes and they were asked for
    box: np.ndarray | None = None  # its three edges, if the file states them
    size_columns: tuple[str, ...] = ()  # the titles of those that seem to hold sizes, read or not
    unit_is_known: bool = True  # if not, µm were assumed
    notes: tuple[str, ...] = ()  # what the user should know; warnings among them


def check_count(count: int, source: PathLike) -> None:
    """Refuse more spheres than can be simulated. Call it before they are held in memory."""
    if count > limits.MAX_SPHERES:
        raise InputError(f"{source} has {count} spheres; the limit is {limits.MAX_SPHERES}. Cut out a smaller box.")
