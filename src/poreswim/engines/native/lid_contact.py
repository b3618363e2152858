"""Contact with a chip's floor and ceiling. They are too far apart for one bead to touch both."""

from typing import NamedTuple

from poreswim.compiled import inlined
from poreswim.engines.native.coefficients import Coefficients
from poreswim.engines.native.lanes import (
    Lanes,
    absolute,
    components,
    five,
    lanes_below,
    load,
    maximum,
    vector,
    with_sign,
)
from poreswim.engines.native.langevin import TABLE_UNITS, Motion, Rods, load_rods
from poreswim.engines.native.table import CELL, Table
from poreswim.engines.native.wall_law import WallLaw, repulsion

_Z = 2


class Lids(NamedTuple):
    half_depth: float
    cell_height: float
    law: WallLaw


@inlined
def _heights(table: Table, block: int, rods: Rods, lids: Lids, arm: float) -> Lanes:
    """Of the five beads, above the middle of the chip."""
    anchor = load(table.floats, block, CELL + _Z) * lids.cell_height - lids.half_depth
    middle = anchor + rods.units.centre * components(rods.centre)[_Z]
    rise = arm / 2 * rods.units.axis * components(rods.axis)[_Z]
    back, front = middle - rise, middle + rise
    return five(back - rise, back, middle, front, front + rise)


@inlined
def push_off_lids(table: Table, block: int, rods: Rods, motion: Motion, lids: Lids, step: Coefficients) -> Motion:
    heights, law = _heights(table, block, rods, lids, step.arm), lids.law
    outwards = with_sign(repulsion(law, law.scale * (lids.half_depth - absolute(heights)) - law.start), heights)
    tail, back, middle, front, head = components(outwards)
    total, moment = head + tail + (front + back) + middle, 2 * (head - tail) + (front - back)
    per_force = law.strength * step.velocity_per_force / rods.units.velocity
    per_moment = law.strength * step.swing_per_lever * step.arm / 2 / rods.units.swing
    velocity, swing = (
        motion.velocity - vector(0, 0, per_force * total),
        motion.swing - vector(0, 0, per_moment * moment),
    )
    return Motion(velocity, swing, motion.thrust)


@inlined
def any_bead_in_a_lid(table: Table, lids: Lids, arm: float) -> bool:
    inside = 0
    for block in range(len(table.floats)):
        tail, _, _, _, head = components(
            absolute(_heights(table, block, load_rods(table, block, TABLE_UNITS), lids, arm))
        )
        inside |= lanes_below(lids.half_depth - maximum(tail, head), 0)
    return inside != 0
