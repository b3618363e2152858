"""Contact with a chip's floor and ceiling."""

from typing import NamedTuple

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
from poreswim.support.compiled import inlined

_Z = 2


class Lids(NamedTuple):
    """A chip's floor and ceiling, each of which is called a lid here."""

    half_depth: float
    cell_height: float
    law: WallLaw
    further_law: WallLaw | None  # the same, or None if the chip is too deep for a rod to touch both lids


@inlined
def _height(table: Table, block: int, rods: Rods, lids: Lids) -> Lanes:
    """The height of the rod's centre above the middle of the chip."""
    anchor = load(table.floats, block, CELL + _Z) * lids.cell_height - lids.half_depth
    return anchor + rods.units.centre * components(rods.centre)[_Z]


@inlined
def _push_off_lid(
    rods: Rods, motion: Motion, towards: Lanes, side: Lanes, lids: Lids, law: WallLaw | None, step: Coefficients
) -> Motion:
    """`motion`, with one lid's push added.

    `towards` is the centre's height in this lid's direction. `side` is positive for the ceiling.
    The floor is taken as the ceiling of the rod's mirror image. That swaps head and tail, and gives the same torque.
    """
    if law is None:  # numba decides this when it compiles
        return motion
    units = rods.units
    tilt = components(rods.axis)[_Z]
    at_centre = (law.scale * lids.half_depth - law.start) - law.scale * towards
    rise = law.scale * step.arm * units.axis
    tail, back = at_centre + rise * tilt, at_centre + rise / 2 * tilt
    front, head = at_centre + -rise / 2 * tilt, at_centre + -rise * tilt
    tail, back, middle, front, head = components(repulsion(law, five(tail, back, at_centre, front, head)))
    total = head + tail + (front + back + middle)
    moment = 2 * (head - tail) + (front - back)
    per_force = with_sign(all_lanes(law.strength * step.velocity_per_force / units.velocity), side)
    per_moment = law.strength * step.swing_per_lever * step.arm / 2 / units.swing
    velocity = motion.velocity - vector(0, 0, per_force * total)
    return Motion(velocity, motion.swing - vector(0, 0, per_moment * moment), motion.thrust)


@inlined
def push_off_lids(table: Table, block: int, rods: Rods, motion: Motion, lids: Lids, step: Coefficients) -> Motion:
    """`motion`, with one step's push from the floor and the ceiling added."""
    height = _height(table, block, rods, lids)
    motion = _push_off_lid(rods, motion, 0 - absolute(height), -1 * height, lids, lids.further_law, step)
    return _push_off_lid(rods, motion, absolute(height), height, lids, lids.law, step)


@inlined
def any_bead_in_a_lid(table: Table, lids: Lids, arm: float) -> bool:
    """Whether any bead's centre lies below the floor or above the ceiling."""
    inside = 0
    for block in range(len(table.floats)):
        rods = load_rods(table, block, TABLE_UNITS)
        furthest = absolute(_height(table, block, rods, lids)) + arm * absolute(components(rods.axis)[_Z])
        inside |= lanes_below(lids.half_depth - furthest, 0)
    return inside != 0
