"""Python's values as a study file would hold them, so that one schema judges both."""

import os
from collections.abc import Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeAlias, Union

import numpy as np

from poreswim.support.files import PathLike

if TYPE_CHECKING:
    import pint

Quantity: TypeAlias = Union[str, "pint.Quantity"]
"""A number with its unit: text such as `"10 s"` or `"1/3 um"`, or a pint quantity."""


def as_path(path: PathLike) -> Path:
    """Return a path with its `~` replaced, which no shell has done."""
    return Path(os.path.expanduser(path))  # noqa: PTH111  (pathlib's raises for an unknown user)


def _quantity_as_written(quantity: Any) -> Any:
    if np.ndim(quantity.magnitude):
        return [_quantity_as_written(each) for each in quantity]
    if quantity.unitless:
        return float(quantity.to("").magnitude)
    return f"{float(quantity.magnitude)!r} {quantity.units:C}"


def as_written(value: Any) -> Any:
    """Return a value as text, numbers, lists and dicts alone. A key whose value is None counts as not given."""
    if hasattr(value, "magnitude") and hasattr(value, "unitless"):  # of any pint registry
        return _quantity_as_written(value)
    if isinstance(value, Mapping):
        return {key: as_written(each) for key, each in value.items() if each is not None}
    if isinstance(value, np.ndarray | np.generic):
        return value.tolist()
    if isinstance(value, list | tuple | range):
        return [as_written(each) for each in value]
    return os.fspath(value) if isinstance(value, os.PathLike) else value
