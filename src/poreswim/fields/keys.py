"""The keys of a condition, as plain data from which a study file's schema is made."""

import math
from numbers import Real
from typing import NamedTuple

from poreswim.support.errors import InputError


class Key(NamedTuple):
    """One setting. Its `kind` is "choice", "flag", or a kind of quantity such as "speed", which is in µm and s."""

    kind: str
    description: str
    lowest: float = -math.inf
    highest: float = math.inf
    choices: tuple[str, ...] = ()
    default: float | str | None = None  # None: it is `required`, or follows from the medium or the other conditions
    required: bool = False

    def checked(self, name: str, value: object) -> float | str | None:
        """Return `value` as it is stored, or raise an InputError that begins with `name`."""
        if value is None and self.default is None and not self.required:
            return None
        if self.kind == "flag":
            if not isinstance(value, bool):
                raise InputError(f"{name}: expected true or false, but found {value!r}.")
            return value
        if self.kind == "choice":
            if value not in self.choices:
                raise InputError(f"{name}: expected one of {', '.join(self.choices)}, but found {value!r}.")
            return str(value)
        if isinstance(value, bool) or not isinstance(value, Real) or not self.lowest <= float(value) <= self.highest:
            raise InputError(
                f"{name}: expected a {self.kind} from {self.lowest:g} to {self.highest:g}, as a number in units of "
                f"um and s, but found {value!r}."
            )
        return float(value)


ALONG = Key("choice", "The direction.", choices=("x", "y", "z", "-x", "-y", "-z"), default="x")
VOXEL_SIZE = Key("length", "Of the grid that it is solved on. By default it is chosen.", 1e-3, 1e6)
