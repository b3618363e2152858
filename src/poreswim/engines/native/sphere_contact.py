"""The forces of the spheres in each agent's list. If `flat`, they are pillars."""

from poreswim.engines.native.algebra import all_lanes, projected
from poreswim.engines.native.coefficients import Coefficients
from poreswim.engines.native.lanes import Lanes, components, five, load3, minimum
from poreswim.engines.native.langevin import Motion, Rods, Units
from poreswim.engines.native.sphere_lists import ROWS_PER_SPHERE
from poreswim.engines.native.table import WALL_ROWS, Table, most_contacts
from poreswim.engines.native.wall_law import WallLaw, repulsion
from poreswim.support.compiled import inlined


@inlined
def sphere_units(law: WallLaw, step: Coefficients) -> Units:
    """In these, lengths are the law's, the axis reaches to the head, and a force adds to the motion as it is."""
    arm = max(step.arm, 1e-4 * step.bead_radius)  # a round cell has none
    velocity, swing = law.strength * step.velocity_per_force, law.strength * step.swing_per_lever * arm / 2
    return Units(1 / law.scale, 1 / (law.scale * arm), velocity, swing)


@inlined
def _apart(table: Table, block: int, slot: int, rods: Rods, flat: bool) -> Lanes:
    """The way from a listed sphere to the rod's centre."""
    return projected(rods.centre - load3(table.floats, block, WALL_ROWS + ROWS_PER_SPHERE * slot), flat)


@inlined
def _squares(apart: Lanes, rods: Rods, less: float, flat: bool) -> Lanes:
    """Each bead's squared distance from a sphere, minus `less`."""
    (x, y, z), (u, v, w) = components(apart), components(rods.axis)
    middle, slope = x * x - less + y * y, x * u + y * v
    if flat:
        seen = u * u + v * v  # the arm's squared length in the plane
        inner, outer = middle + 0.25 * seen, middle + seen
    else:
        middle, slope = middle + z * z, slope + z * w
        inner, outer = middle + 0.25 / rods.units.axis**2, middle + 1 / rods.units.axis**2
    twice = slope + slope
    return five(outer - twice, inner - slope, middle, inner + slope, outer + twice)


@inlined
def push_off_spheres(table: Table, block: int, rods: Rods, motion: Motion, law: WallLaw, flat: bool) -> Motion:
    velocity, swing, thrust = motion
    for slot in range(most_contacts(table, block)):
        apart = _apart(table, block, slot, rods, flat)
        tail, back, middle, front, head = components(repulsion(law, _squares(apart, rods, law.start, flat)))
        moment = 2 * (head - tail) + (front - back)  # in half arms
        velocity += (head + tail + (front + back + middle)) * apart
        swing += moment * apart
        # A bead is pushed along `apart` plus its place on the rod. That adds a torque only if the rod is projected.
        if flat:
            velocity += 0.5 * moment * projected(rods.axis, flat)
            swing += (2 * (head + tail) + 0.5 * (front + back)) * projected(rods.axis, flat)
        else:
            thrust += 0.5 * moment
    return Motion(velocity, swing, thrust)


@inlined
def sphere_clearance(table: Table, block: int, rods: Rods, distance: float, flat: bool) -> Lanes:
    """Negative if a bead is within `distance` of a listed sphere's centre."""
    least = all_lanes(1)
    for slot in range(most_contacts(table, block)):
        apart = _apart(table, block, slot, rods, flat)
        a, b, c, d, e = components(_squares(apart, rods, (distance / rods.units.centre) ** 2, flat))
        least = minimum(minimum(minimum(a, b), minimum(c, d)), minimum(e, least))
    return least
