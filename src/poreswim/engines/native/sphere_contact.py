"""The forces of the spheres in each agent's list. If `flat`, they are pillars."""

from poreswim.compiled import inlined
from poreswim.engines.native.algebra import projected
from poreswim.engines.native.coefficients import Gains
from poreswim.engines.native.lanes import (
    Lanes,
    components,
    five,
    lanes_below,
    load,
    load3,
    load5,
    maximum,
    minimum,
    store,
)
from poreswim.engines.native.sphere_law import SphereLaw
from poreswim.engines.native.sphere_lists import ROWS_PER_SPHERE
from poreswim.engines.native.table import (
    CLEARANCE,
    DIRECTOR,
    OFFSET,
    SWING,
    VELOCITY,
    WALL_ROWS,
    Table,
    blocks_with,
    most_contacts,
)


@inlined
def list_contacts(table: Table) -> int:
    """Write down the block and the row of every listed sphere, and the last of them twice. Returns their number."""
    count = 0
    for slot in range(most_contacts(table)):
        for block in range(blocks_with(table, slot + 1)):
            for copy in range(2):
                table.contacts[count + copy, 0] = block
                table.contacts[count + copy, 1] = WALL_ROWS + ROWS_PER_SPHERE * slot
            count += 1
    return count


@inlined
def _separation(table: Table, contact: int, arm: float, less: float, flat: bool) -> tuple[Lanes, Lanes]:
    """The way from a sphere to the rod's centre, and each bead's squared distance from that sphere, minus `less`."""
    block, row = table.contacts[contact, 0], table.contacts[contact, 1]
    apart = projected(load3(table.floats, block, OFFSET) - load3(table.floats, block, row), flat)
    (x, y, z), (u, v, w) = components(apart), components(load3(table.floats, block, DIRECTOR))
    middle, slope = x * x - less + y * y, x * u + y * v
    if flat:
        seen = u * u + v * v  # the rod's squared length in the plane
        inner, outer = middle + arm * arm / 4 * seen, middle + arm * arm * seen
    else:
        middle, slope = middle + z * z, slope + z * w
        inner, outer = middle + arm * arm / 4, middle + arm * arm
    slope *= arm
    twice = slope + slope
    return apart, five(outer - twice, inner - slope, middle, inner + slope, outer + twice)


@inlined
def _divide(table: Table, contact: int, law: SphereLaw, arm: float, flat: bool) -> Lanes:
    """Leave the quotients of the law in the work rows, and return the way from the sphere."""
    apart, squares = _separation(table, contact, arm, law.pole, flat)
    store(table.work, 0, 5 * (contact & 1), law.scale / squares)
    return apart


@inlined
def _push(table: Table, contact: int, apart: Lanes, law: SphereLaw, arm: float, gains: Gains, flat: bool) -> None:
    floats, block = table.floats, table.contacts[contact, 0]
    y = load5(table.work, 0, 5 * (contact & 1)) + law.shift
    cube = y * y * y
    sixth = cube * cube
    tail, back, middle, front, head = components(sixth * maximum(sixth - law.cutoff, 0))
    total, ends = head + tail + (front + back) + middle, head - tail
    moment = ends + ends + (front - back)  # in half arms
    # Each bead is pushed along apart + its offset × director. Only a director that is projected adds a torque.
    director = projected(load3(floats, block, DIRECTOR), flat)
    velocity = load3(floats, block, VELOCITY) + total * apart + arm / 2 * moment * director
    swing = load3(floats, block, SWING) + arm / 2 * gains.swing_per_velocity * moment * apart
    if flat:
        swing += arm * arm * gains.swing_per_velocity * (head + tail + 0.25 * (front + back)) * director
        for axis in range(2):
            store(floats, block, VELOCITY + axis, components(velocity)[axis])
            store(floats, block, SWING + axis, components(swing)[axis])
    else:
        store(floats, block, VELOCITY, velocity)
        store(floats, block, SWING, swing)


@inlined
def push_off_spheres(table: Table, contacts: int, law: SphereLaw, arm: float, gains: Gains, flat: bool) -> None:
    """The next contact's divisions are begun before this one's force, or the CPU would wait for them."""
    apart = _divide(table, 0, law, arm, flat)
    for contact in range(contacts):
        coming = _divide(table, contact + 1, law, arm, flat)
        _push(table, contact, apart, law, arm, gains, flat)
        apart = coming


@inlined
def _nearest_bead(table: Table, contact: int, distance: float, arm: float, flat: bool) -> Lanes:
    """Negative if a bead is within `distance` of the sphere's centre."""
    a, b, c, d, e = components(_separation(table, contact, arm, distance * distance, flat)[1])
    return minimum(minimum(minimum(a, b), minimum(c, d)), e)


@inlined
def note_sphere_contact(table: Table, contacts: int, distance: float, arm: float, flat: bool) -> None:
    for contact in range(contacts):
        block, nearest = table.contacts[contact, 0], _nearest_bead(table, contact, distance, arm, flat)
        store(table.floats, block, CLEARANCE, minimum(load(table.floats, block, CLEARANCE), nearest))


@inlined
def any_bead_in_a_sphere(table: Table, contacts: int, radius: float, arm: float, flat: bool) -> bool:
    inside = 0
    for contact in range(contacts):
        inside |= lanes_below(_nearest_bead(table, contact, radius, arm, flat), 0)
    return inside != 0
