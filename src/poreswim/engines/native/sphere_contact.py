"""The forces of the spheres in each agent's list. If `flat`, they are pillars.

Equal spheres share a law of force in the squared distance. Unequal ones use a plane's law in the gap to each surface,
which is the same force but costs a square root. numba leaves that code out wherever the argument `radii` is None.
"""

import numpy as np

from poreswim.engines.native.algebra import all_lanes, projected
from poreswim.engines.native.coefficients import Coefficients
from poreswim.engines.native.lanes import Lanes, components, five, load, load3, minimum, square_root
from poreswim.engines.native.langevin import Motion, Rods, Units
from poreswim.engines.native.sphere_grid import SphereGrid
from poreswim.engines.native.sphere_lists import RADIUS, first_row
from poreswim.engines.native.table import Table, most_contacts
from poreswim.engines.native.wall_law import WallLaw, repulsion
from poreswim.support.compiled import inlined


@inlined
def sphere_units(law: WallLaw, step: Coefficients) -> Units:
    """Return units in which lengths are the law's, the axis reaches the head, and a force adds to the motion."""
    arm = max(step.arm, 1e-4 * step.bead_radius)  # a round cell has none
    velocity = law.strength * step.velocity_per_force
    swing = law.strength * step.swing_per_lever * arm / 2
    return Units(1 / law.scale, 1 / (law.scale * arm), velocity, swing)


@inlined
def _apart(table: Table, block: int, row: int, rods: Rods, flat: bool) -> Lanes:
    """The way from the sphere that is listed in `row` to the rod's centre."""
    return projected(rods.centre - load3(table.floats, block, row), flat)


@inlined
def _squares(apart: Lanes, rods: Rods, less: Lanes, flat: bool) -> Lanes:
    """Each bead's squared distance from a sphere, minus `less`."""
    x, y, z = components(apart)
    u, v, w = components(rods.axis)
    middle = x * x - less + y * y
    slope = x * u + y * v
    if flat:
        seen = u * u + v * v  # the arm's squared length in the plane
        inner = middle + 0.25 * seen
        outer = middle + seen
    else:
        middle = middle + z * z
        slope = slope + z * w
        inner = middle + 0.25 / rods.units.axis**2
        outer = middle + 1 / rods.units.axis**2
    twice = slope + slope
    return five(outer - twice, inner - slope, middle, inner + slope, outer + twice)


@inlined
def _pushes(
    table: Table, block: int, row: int, rods: Rods, law: WallLaw, radii: np.ndarray | None, flat: bool
) -> Lanes:
    """A listed sphere's force on each bead, over the bead's distance from its centre."""
    apart = _apart(table, block, row, rods, flat)
    if radii is not None:
        distances = square_root(_squares(apart, rods, 0.0, flat))
        return repulsion(law, distances - (load(table.floats, block, row + RADIUS) + law.start)) / distances
    return repulsion(law, _squares(apart, rods, law.start, flat))


@inlined
def push_off_spheres(table: Table, block: int, rods: Rods, motion: Motion, grid: SphereGrid, flat: bool) -> Motion:
    """`motion`, with one step's push from all the listed spheres added."""
    velocity, swing, thrust = motion
    for slot in range(most_contacts(table, block)):
        row = first_row(slot, grid.radii)
        apart = _apart(table, block, row, rods, flat)
        tail, back, middle, front, head = components(_pushes(table, block, row, rods, grid.law, grid.radii, flat))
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
def _squared_limit(table: Table, block: int, row: int, distance: float, radii: np.ndarray | None) -> Lanes:
    """The square of `distance` plus the radius that a listed sphere has of its own."""
    if radii is not None:
        limit = load(table.floats, block, row + RADIUS) + distance
        return limit * limit
    return all_lanes(distance**2)


@inlined
def sphere_clearance(table: Table, block: int, rods: Rods, grid: SphereGrid, gap: float, flat: bool) -> Lanes:
    """A number that is negative if a bead's centre is within `gap` of a listed sphere's surface."""
    distance = (grid.radius + gap) / rods.units.centre
    least = all_lanes(1)
    for slot in range(most_contacts(table, block)):
        row = first_row(slot, grid.radii)
        limit = _squared_limit(table, block, row, distance, grid.radii)
        a, b, c, d, e = components(_squares(_apart(table, block, row, rods, flat), rods, limit, flat))
        least = minimum(minimum(minimum(a, b), minimum(c, d)), minimum(e, least))
    return least
