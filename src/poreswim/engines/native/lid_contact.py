"""Contact with a chip's floor and ceiling."""

from typing import NamedTuple

from poreswim.compiled import inlined
from poreswim.engines.native.algebra import all_lanes
from poreswim.engines.native.coefficients import Coefficients
from poreswim.engines.native.lanes import (
    Lanes,
    absolute,
    components,
    five,
    lanes_below,
    load,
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
def _height(table: Table, block: int, rods: Rods, lids: Lids) -> Lanes:
    """Of the rod's centre, above the middle of the chip."""
    anchor = load(table.floats, block, CELL + _Z) * lids.cell_height - lids.half_depth
    return anchor + rods.units.centre * components(rods.centre)[_Z]


@inlined
def _push_off_lid(rods: Rods, motion: Motion, height: Lanes, side: Lanes, lids: Lids, step: Coefficients) -> Motion:
    """`side` is 1 for the ceiling, and −1 for the floor."""
    law, units = lids.law, rods.units
    at_centre = (law.scale * lids.half_depth - law.start) - law.scale * side * height
    rise = law.scale * step.arm / 2 * units.axis * components(rods.axis)[_Z] * side
    arguments = five(at_centre + 2 * rise, at_centre + rise, at_centre, at_centre - rise, at_centre + -2 * rise)
    tail, back, middle, front, head = components(repulsion(law, arguments))
    total, moment = head + tail + (front + back + middle), 2 * (head - tail) + (front - back)
    per_force = law.strength * step.velocity_per_force / units.velocity * side
    per_moment = law.strength * step.swing_per_lever * step.arm / 2 / units.swing * side
    velocity = motion.velocity - vector(0, 0, per_force * total)
    return Motion(velocity, motion.swing - vector(0, 0, per_moment * moment), motion.thrust)


@inlined
def push_off_lids(table: Table, block: int, rods: Rods, motion: Motion, lids: Lids, step: Coefficients) -> Motion:
    height = _height(table, block, rods, lids)
    nearer = with_sign(all_lanes(1), height)
    if lids.half_depth < step.arm + step.bead_radius:  # only then can a rod touch the further lid
        motion = _push_off_lid(rods, motion, height, 0 - nearer, lids, step)
    return _push_off_lid(rods, motion, height, nearer, lids, step)


@inlined
def any_bead_in_a_lid(table: Table, lids: Lids, arm: float) -> bool:
    inside = 0
    for block in range(len(table.floats)):
        rods = load_rods(table, block, TABLE_UNITS)
        furthest = absolute(_height(table, block, rods, lids)) + arm * absolute(components(rods.axis)[_Z])
        inside |= lanes_below(lids.half_depth - furthest, 0)
    return inside != 0
