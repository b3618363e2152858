"""Vector algebra, on lanes."""

from poreswim.engines.native.lanes import Lanes, components, vector
from poreswim.support.compiled import inlined


@inlined
def all_lanes(number: float) -> Lanes:
    return components(vector(number, 0, 0))[0]


@inlined
def dot(a: Lanes, b: Lanes) -> Lanes:
    x, y, z = components(a * b)
    return x + y + z


@inlined
def cross(a: Lanes, b: Lanes) -> Lanes:
    ax, ay, az = components(a)
    bx, by, bz = components(b)
    return vector(ay * bz - az * by, az * bx - ax * bz, ax * by - ay * bx)


@inlined
def projected(a: Lanes, flat: bool) -> Lanes:
    """Onto a chip's plane, if `flat`."""
    x, y, _ = components(a)
    return vector(x, y, 0) if flat else a
