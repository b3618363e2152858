"""Alignment: a torque that turns the body's axis u towards a direction, as a magnetic field or a heavy bottom does.

    torque = γ_r · rate · (u × direction)

A straight swimmer in free space drifts at v (coth κ − 1/κ), with κ = rate / D_rot. A reversed cell swims against it.
"""

from dataclasses import dataclass

from typing_extensions import override

from poreswim.fields.base import Effects, Field, Setting, across
from poreswim.fields.keys import ALONG, Key
from poreswim.model.run import Run
from poreswim.model.scales import Scales


@dataclass(frozen=True)
class Alignment(Field):
    """A torque that would turn a cell that lies across the direction at `rate`, in rad/s."""

    NAME = "alignment"
    SUMMARY = "A torque that turns every cell towards one direction, as on magnetotactic or bottom-heavy cells."
    KEYS = {
        "along": ALONG,
        "rate": Key("rate", "How fast the torque alone turns a cell that lies across.", 0.0, 1e4, required=True),
    }
    STEERS = True

    rate: float = 0.0

    @override
    def added_speed(self, run: Run, scales: Scales) -> float:
        # At twice the speed of its ends, so that the numerics resolve the time 1 / rate.
        return across(run.fastest_rod.speed, self.rate * run.rod.length)

    @override
    def drives(self, scales: Scales) -> bool:
        return self.rate > 0 and self.axis < scales.dimensions

    @override
    def added_to(self, effects: Effects, setting: Setting) -> Effects:
        x, y, z = (effects.aligning + self.rate * self.direction).tolist()
        return effects._replace(aligning=(x, y, z))
