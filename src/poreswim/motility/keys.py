"""The keys that a study file gives to a sensor or a distribution."""

from typing import NamedTuple


class Key(NamedTuple):
    """What a key takes: a kind of quantity from `study.units.KINDS`, between limits in that kind's unit.

    Angles have their limits in degrees, and reach the controller in rad. A key without a default is required.
    """

    kind: str
    lowest: float
    highest: float
    default: float | None = None


TIME = Key("time", 1e-6, 1e9)
ANGLE = Key("angle", 0.0, 180.0)
