"""The forces of the spheres in each agent's list. If `flat`, they are pillars.

Lengths here are multiplied by the law's `scale`, as the listed centres are.
"""

from poreswim.compiled import inlined
from poreswim.engines.native.algebra import projected
from poreswim.engines.native.lanes import (
    Lanes,
    components,
    five,
    lanes_below,
    load3,
    minimum,
    store,
    vector,
)
from poreswim.engines.native.langevin import Push
from poreswim.engines.native.sphere_lists import ROWS_PER_SPHERE
from poreswim.engines.native.table import CLEARANCE, DIRECTOR, OFFSET, WALL_ROWS, Table, most_contacts
from poreswim.engines.native.wall_law import WallLaw, repulsion


@inlined
def _rod(table: Table, block: int, law: WallLaw, arm: float, flat: bool) -> tuple[Lanes, Lanes]:
    """Its centre, and the way from there to the head."""
    centre, director = load3(table.floats, block, OFFSET), load3(table.floats, block, DIRECTOR)
    return law.scale * centre, projected(law.scale * arm * director, flat)


@inlined
def _apart(table: Table, block: int, slot: int, centre: Lanes, flat: bool) -> Lanes:
    """The way from a listed sphere to the rod's centre."""
    return projected(centre - load3(table.floats, block, WALL_ROWS + ROWS_PER_SPHERE * slot), flat)


@inlined
def _squares(apart: Lanes, to_head: Lanes, arm: float, less: float, flat: bool) -> Lanes:
    """Each bead's squared distance from a sphere, minus `less`."""
    (x, y, z), (u, v, w) = components(apart), components(to_head)
    middle, slope = x * x - less + y * y, x * u + y * v
    if flat:
        seen = u * u + v * v  # the arm's squared length in the plane
        inner, outer = middle + 0.25 * seen, middle + seen
    else:
        middle, slope = middle + z * z, slope + z * w
        inner, outer = middle + arm * arm / 4, middle + arm * arm
    twice = slope + slope
    return five(outer - twice, inner - slope, middle, inner + slope, outer + twice)


@inlined
def push_of_spheres(table: Table, block: int, law: WallLaw, arm: float, flat: bool) -> Push:
    centre, to_head = _rod(table, block, law, arm, flat)
    force = lever = vector(0, 0, 0)
    moments = second_moments = components(force)[0]
    for slot in range(most_contacts(table, block)):
        apart = _apart(table, block, slot, centre, flat)
        squares = _squares(apart, to_head, law.scale * arm, law.start, flat)
        tail, back, middle, front, head = components(repulsion(law, squares))
        moment = 2 * (head - tail) + (front - back)
        force += (head + tail + (front + back + middle)) * apart
        lever += moment * apart
        moments += moment
        if flat:
            second_moments += 2 * (head + tail) + 0.5 * (front + back)
    # A bead is pushed along `apart` plus its place on the rod. That adds a torque only if the rod is projected.
    return Push(force + 0.5 * moments * to_head, lever + second_moments * to_head if flat else lever, law.strength)


@inlined
def _nearest_bead(table: Table, block: int, law: WallLaw, distance: float, arm: float, flat: bool) -> Lanes:
    """Negative if a bead is within `distance` of a listed sphere's centre."""
    centre, to_head = _rod(table, block, law, arm, flat)
    nearest = components(vector(1, 1, 1))[0]
    for slot in range(most_contacts(table, block)):
        apart = _apart(table, block, slot, centre, flat)
        a, b, c, d, e = components(_squares(apart, to_head, law.scale * arm, (law.scale * distance) ** 2, flat))
        nearest = minimum(minimum(minimum(a, b), minimum(c, d)), minimum(e, nearest))
    return nearest


@inlined
def note_sphere_contact(table: Table, law: WallLaw, distance: float, arm: float, flat: bool) -> None:
    for block in range(len(table.floats)):
        store(table.floats, block, CLEARANCE, _nearest_bead(table, block, law, distance, arm, flat))


@inlined
def any_bead_in_a_sphere(table: Table, law: WallLaw, radius: float, arm: float, flat: bool) -> bool:
    inside = 0
    for block in range(len(table.floats)):
        inside |= lanes_below(_nearest_bead(table, block, law, radius, arm, flat), 0)
    return inside != 0
