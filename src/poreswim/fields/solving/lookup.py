"""A solution's value at any point of the endless medium, in compiled code.

Each component of a velocity is a quadratic B-spline along its own axis, and linear across. That is free of divergence
between the nodes too, so tracers gather nowhere. A mirror image beyond a side reverses the component that is normal to
that side. One beyond an end reverses the two others, and a potential.
"""

from typing import Any, NamedTuple

import numpy as np

from poreswim.fields.solving.solution import Solution
from poreswim.support.compiled import EntryPoint, inlined

Triple = tuple[float, float, float]
_GHOSTS = 3  # nodes along each axis, beyond the cells
Single = Any  # a float32, or in the kernel one for each of its lanes
_HALF: Single = np.float32(0.5)


class Lattice(NamedTuple):
    """A solution as compiled code reads it."""

    values: np.ndarray  # flat
    strides: tuple[int, int, int]  # from a node to the next along each axis. Its components follow each other
    per_cell: Triple  # 1 / spacing
    counts: Triple
    periods: Triple  # in cells; twice the count, if the sample is mirrored
    per_period: Triple  # 1 / periods
    axis: int


def lattice_of(solution: Solution) -> Lattice:
    """Return the lattice of a solution."""
    values = np.asarray(solution.values).reshape(-1)
    values.setflags(write=False)  # like one that is mapped from a file, so that both need the same machine code
    along_x, along_y, along_z, components = solution.values.shape
    strides = (along_y * along_z * components, along_z * components, components)
    x, y, z = (float(count - _GHOSTS) for count in (along_x, along_y, along_z))
    copies = 1 if solution.periodic else 2
    dx, dy, dz = solution.spacing
    periods = (copies * x, copies * y, copies * z)
    per_period = (1 / periods[0], 1 / periods[1], 1 / periods[2])
    return Lattice(values, strides, (1 / dx, 1 / dy, 1 / dz), (x, y, z), periods, per_period, solution.axis)


NO_LATTICE = lattice_of(Solution(np.zeros((4, 4, 4, 1), np.float32), (1.0, 1.0, 1.0), True, 0, {}))


@inlined
def _folded(lattice: Lattice, position: Triple, axis: int) -> tuple[int, Single, Single]:
    """Return the nearest face in the sample, the way from it in cells, and −1 in a mirror image or else 1."""
    period = lattice.periods[axis]
    place = position[axis] * lattice.per_cell[axis]
    place -= np.floor(place * lattice.per_period[axis]) * period
    is_mirrored = place > lattice.counts[axis]
    place = period - place if is_mirrored else place
    face = min(max(int(place + 0.5), 0), int(lattice.counts[axis]))  # even a runaway reads in bounds
    return face, np.float32(place - face), np.float32(-1 if is_mirrored else 1)


@inlined
def place_of(lattice: Lattice, position: Triple) -> tuple[int, Triple, Triple]:
    """Return the first of the nodes around a position, and along each axis its way and its sign from `_folded`."""
    i, x, sign_x = _folded(lattice, position, 0)
    j, y, sign_y = _folded(lattice, position, 1)
    k, z, sign_z = _folded(lattice, position, 2)
    to_x, to_y, to_z = lattice.strides
    return i * to_x + j * to_y + k * to_z, (x, y, z), (sign_x, sign_y, sign_z)


@inlined
def _spline(values: np.ndarray, first: int, stride: int, way: float) -> tuple[float, float]:
    """Return the value and the slope of the B-spline of three nodes, at `way` from the middle one."""
    before, middle = values[first], values[first + stride]
    rise = middle - before
    bend = values[first + 2 * stride] - middle - rise
    ahead = way + _HALF
    return middle + way * rise + _HALF * ahead * ahead * bend, rise + ahead * bend


@inlined
def _between(low: float, high: float, way: float) -> float:
    return low + (way + _HALF) * (high - low)


@inlined
def _component(values: np.ndarray, first: int, strides: tuple[int, int, int], ways: Triple) -> tuple[float, ...]:
    """Return a component and its three slopes. The axes are in the order: its own, and the two across."""
    own, one, other = strides
    a, slope_a = _spline(values, first, own, ways[0])
    b, slope_b = _spline(values, first + one, own, ways[0])
    c, slope_c = _spline(values, first + other, own, ways[0])
    d, slope_d = _spline(values, first + one + other, own, ways[0])
    low, high = _between(a, b, ways[1]), _between(c, d, ways[1])
    along = _between(_between(slope_a, slope_b, ways[1]), _between(slope_c, slope_d, ways[1]), ways[2])
    return _between(low, high, ways[2]), along, _between(b - a, d - c, ways[2]), high - low


@inlined
def velocity_at(lattice: Lattice, first: int, ways: Triple, signs: Triple) -> tuple[Triple, Triple, Triple, Triple]:
    """Return the velocity at a place, and its derivatives along x, along y and along z, for each µm."""
    x, y, z = ways
    sign_x, sign_y, sign_z = signs
    to_x, to_y, to_z = lattice.strides
    u, u_x, u_y, u_z = _component(lattice.values, first, (to_x, to_y, to_z), (x, y, z))
    v, v_y, v_x, v_z = _component(lattice.values, first + 1, (to_y, to_x, to_z), (y, x, z))
    w, w_z, w_x, w_y = _component(lattice.values, first + 2, (to_z, to_x, to_y), (z, x, y))
    downstream = signs[lattice.axis]
    a, b, c = sign_x * downstream, sign_y * downstream, sign_z * downstream
    per_x = sign_x * np.float32(lattice.per_cell[0])
    per_y = sign_y * np.float32(lattice.per_cell[1])
    per_z = sign_z * np.float32(lattice.per_cell[2])
    return (
        (a * u, b * v, c * w),
        (a * u_x * per_x, b * v_x * per_x, c * w_x * per_x),
        (a * u_y * per_y, b * v_y * per_y, c * w_y * per_y),
        (a * u_z * per_z, b * v_z * per_z, c * w_z * per_z),
    )


@inlined
def potential_at(lattice: Lattice, position: Triple) -> float:
    """Return a potential, interpolated linearly between the centres of the cells."""
    first, (x, y, z), signs = place_of(lattice, position)
    to_x, to_y, _ = lattice.strides
    low = _between(_along_z(lattice.values, first, z), _along_z(lattice.values, first + to_y, z), y)
    high = _between(_along_z(lattice.values, first + to_x, z), _along_z(lattice.values, first + to_x + to_y, z), y)
    return signs[lattice.axis] * _between(low, high, x)


@inlined
def _along_z(values: np.ndarray, first: int, way: float) -> float:
    return _between(values[first], values[first + 1], way)


@EntryPoint
def _fill_velocities(lattice: Lattice, points: np.ndarray, found: np.ndarray) -> None:
    for at in range(len(points)):
        first, ways, signs = place_of(lattice, (points[at, 0], points[at, 1], points[at, 2]))
        found[at, 0], found[at, 1], found[at, 2] = velocity_at(lattice, first, ways, signs)[0]


@EntryPoint
def _fill_potentials(lattice: Lattice, points: np.ndarray, found: np.ndarray) -> None:
    for at in range(len(points)):
        found[at] = potential_at(lattice, (points[at, 0], points[at, 1], points[at, 2]))


def velocities_at(solution: Solution, points: np.ndarray) -> np.ndarray:
    """Return a flow's velocities at points [..., axis], over its Darcy velocity."""
    flat = np.array(points, float).reshape(-1, 3)
    found = np.empty_like(flat)
    _fill_velocities(lattice_of(solution), flat, found)
    return found.reshape(np.shape(points))


def potentials_at(solution: Solution, points: np.ndarray) -> np.ndarray:
    """Return an attractant's detour χ at points [..., axis], in µm."""
    flat = np.array(points, float).reshape(-1, 3)
    found = np.empty(len(flat))
    _fill_potentials(lattice_of(solution), flat, found)
    return found.reshape(np.shape(points)[:-1])
