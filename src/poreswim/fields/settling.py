"""Settling: a constant force on the cell's centre, such as its weight less its buoyancy.

    F = γ_t · speed, in the direction `along`

A free cell drifts at `speed`. Above a floor, the density of passive cells falls as exp(−z · speed / D).
"""

from dataclasses import dataclass

from typing_extensions import override

from poreswim.fields.base import Effects, Field, Setting
from poreswim.fields.keys import ALONG, Key
from poreswim.model.rod import Fluid
from poreswim.model.run import Run
from poreswim.model.scales import Scales


@dataclass(frozen=True)
class Settling(Field):
    """A constant force that would move a free cell at `speed`, in µm/s."""

    NAME = "settling"
    SUMMARY = "A constant force on every cell, such as its weight."
    KEYS = {
        "along": ALONG,
        "speed": Key("speed", "How fast the force alone moves a free cell.", 0.0, 1e6, required=True),
    }

    speed: float = 0.0

    @override
    def added_speed(self, run: Run, scales: Scales) -> float:
        return self.speed

    @override
    def mean_speed(self, scales: Scales, fluid: Fluid) -> float:
        return self.speed

    @override
    def drives(self, scales: Scales) -> bool:
        return self.speed > 0 and self.axis < scales.dimensions  # along z in a chip, cells only gather at the floor

    @override
    def added_to(self, effects: Effects, setting: Setting) -> Effects:
        x, y, z = (effects.drift + self.speed * self.direction).tolist()
        return effects._replace(drift=(x, y, z))
