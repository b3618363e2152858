"""Vector algebra and the wall's force law, on lanes."""

from poreswim.compiled import inlined
from poreswim.engines.native.lanes import Lanes, components, maximum, vector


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
def wca_force(closeness: Lanes) -> Lanes:
    """The wall's force in units of 12 kT / bead radius, for closeness = bead radius / gap."""
    z = maximum(closeness, 1)  # exactly no force beyond the cut-off
    cube = z * z * z
    sixth = cube * cube
    seventh = sixth * z
    return seventh * sixth - seventh


@inlined
def projected(a: Lanes, flat: bool) -> Lanes:
    """Onto a chip's plane, if `flat`."""
    x, y, _ = components(a)
    return vector(x, y, 0) if flat else a
