"""Contact with a chip's floor and ceiling. They are too far apart for one bead to touch both."""

from typing import NamedTuple

from poreswim.compiled import inlined
from poreswim.engines.native.algebra import wca_force
from poreswim.engines.native.coefficients import Coefficients, Gains
from poreswim.engines.native.lanes import (
    Lanes,
    absolute,
    components,
    five,
    lanes_below,
    load,
    maximum,
    store,
    with_sign,
)
from poreswim.engines.native.table import CELL, DIRECTOR, OFFSET, SWING, VELOCITY, Table

_Z = 2


class Lids(NamedTuple):
    half_depth: float
    cell_height: float


@inlined
def _heights(table: Table, block: int, lids: Lids, arm: float) -> Lanes:
    """Of the five beads, above the middle of the chip."""
    floats = table.floats
    middle = load(floats, block, CELL + _Z) * lids.cell_height - lids.half_depth + load(floats, block, OFFSET + _Z)
    rise = arm / 2 * load(floats, block, DIRECTOR + _Z)
    back, front = middle - rise, middle + rise
    return five(back - rise, back, middle, front, front + rise)


@inlined
def push_off_lids(table: Table, block: int, lids: Lids, step: Coefficients, gains: Gains) -> None:
    floats, unit = table.floats, 12 / step.bead_radius
    heights = _heights(table, block, lids, step.arm)
    outwards = with_sign(wca_force(step.bead_radius / (lids.half_depth - absolute(heights))), heights)
    tail, back, middle, front, head = components(outwards)
    total, ends = head + tail + (front + back) + middle, head - tail
    per_force, per_moment = unit * gains.velocity_per_force, unit * gains.swing_per_lever * step.arm / 2
    store(floats, block, VELOCITY + _Z, load(floats, block, VELOCITY + _Z) - per_force * total)
    store(floats, block, SWING + _Z, load(floats, block, SWING + _Z) - per_moment * (ends + ends + (front - back)))


@inlined
def any_bead_in_a_lid(table: Table, lids: Lids, arm: float) -> bool:
    inside = 0
    for block in range(len(table.floats)):
        tail, _, _, _, head = components(absolute(_heights(table, block, lids, arm)))
        inside |= lanes_below(lids.half_depth - maximum(tail, head), 0)
    return inside != 0
