"""Contact with a chip's floor and ceiling. They are too far apart for one bead to touch both."""

from typing import NamedTuple

from poreswim.compiled import inlined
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
from poreswim.engines.native.langevin import Push
from poreswim.engines.native.table import CELL, DIRECTOR, OFFSET, Table
from poreswim.engines.native.wall_law import WallLaw, repulsion

_Z = 2


class Lids(NamedTuple):
    half_depth: float
    cell_height: float
    law: WallLaw


@inlined
def _heights(table: Table, block: int, lids: Lids, arm: float) -> Lanes:
    """Of the five beads, above the middle of the chip."""
    floats = table.floats
    middle = load(floats, block, CELL + _Z) * lids.cell_height - lids.half_depth + load(floats, block, OFFSET + _Z)
    rise = arm / 2 * load(floats, block, DIRECTOR + _Z)
    back, front = middle - rise, middle + rise
    return five(back - rise, back, middle, front, front + rise)


@inlined
def with_lids(push: Push, table: Table, block: int, lids: Lids, arm: float) -> Push:
    heights, law, inwards = _heights(table, block, lids, arm), lids.law, -lids.law.strength / push.unit
    outwards = with_sign(repulsion(law, law.scale * (lids.half_depth - absolute(heights)) - law.start), heights)
    tail, back, middle, front, head = components(outwards)
    total, moment = head + tail + (front + back) + middle, 2 * (head - tail) + (front - back)
    return Push(push.force + vector(0, 0, inwards * total), push.lever + vector(0, 0, inwards * moment), push.unit)


@inlined
def any_bead_in_a_lid(table: Table, lids: Lids, arm: float) -> bool:
    inside = 0
    for block in range(len(table.floats)):
        tail, _, _, _, head = components(absolute(_heights(table, block, lids, arm)))
        inside |= lanes_below(lids.half_depth - maximum(tail, head), 0)
    return inside != 0
