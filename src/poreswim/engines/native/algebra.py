"""Vector algebra, on lanes."""

from poreswim.engines.native.lanes import Lanes, components, vector
from poreswim.support.compiled import inlined


@inlined
def all_lanes(number: float) -> Lanes:
    """Return the same number in every lane."""
    return components(vector(number, 0, 0))[0]


@inlined
def dot(a: Lanes, b: Lanes) -> Lanes:
    """Return the scalar product."""
    x, y, z = components(a * b)
    return x + y + z


@inlined
def cross(a: Lanes, b: Lanes) -> Lanes:
    """Return the vector product."""
    ax, ay, az = components(a)
    bx, by, bz = components(b)
    return vector(ay * bz - az * by, az * bx - ax * bz, ax * by - ay * bx)


@inlined
def projected(a: Lanes, flat: bool) -> Lanes:
    """Return the vector projected onto a chip's plane if `flat`, and else as it is."""
    x, y, _ = components(a)
    return vector(x, y, 0) if flat else a
