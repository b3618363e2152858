"""The time loop: control, find nearby walls, then alternate forces and Langevin steps.

Each step runs over all blocks before the next starts. Blocks are independent, so the CPU overlaps their
long chains of arithmetic. No agent's numbers depend on its neighbours in the table.
"""

import math
from typing import NamedTuple

import numpy as np

from poreswim.compiled import EntryPoint, helper, inlined
from poreswim.engines.native.algebra import cross, dot, thermal_noise
from poreswim.engines.native.coefficients import Coefficients
from poreswim.engines.native.column import column_at
from poreswim.engines.native.field_contact import (
    DistanceField,
    any_bead_in_a_wall,
    fetch_corners,
    field_forces,
    find_walls,
    order_corners,
)
from poreswim.engines.native.lanes import (
    WIDTH,
    Lanes,
    at_least,
    at_most,
    floor,
    lanes_below,
    load,
    load3,
    store,
)
from poreswim.engines.native.sphere_contact import any_bead_in_a_sphere, find_spheres, sphere_forces
from poreswim.engines.native.sphere_grid import SphereGrid
from poreswim.engines.native.table import (
    CELL,
    DIRECTOR,
    OFFSET,
    REACH,
    SPIN,
    THRUST,
    TWIST,
    VELOCITY,
    Table,
    read3,
)
from poreswim.motility.controller import Triple, control
from poreswim.motility.program import Minds, Program

SOUND, INSIDE_OBSTACLE, DIVERGED = range(3)
_EXACT_CELLS = 2.0**22  # float32 counts and wraps this many cells exactly: metres, for the paper's media
_RUNAWAY = 5.0  # moving this many reaches in one interval is an instability


class Frames(NamedTuple):
    """When to keep a frame, as rising control intervals, and room for them as [frame, agent, axis]."""

    intervals: np.ndarray
    positions: np.ndarray
    directors: np.ndarray


@inlined
def _langevin_step(
    table: Table, block: int, step: Coefficients, force: Lanes, lever: Lanes, unit: float, kinked: bool
) -> None:
    """Velocity Verlet in leapfrog form, with friction at the half-step velocity as in ESPResSo.

    The wall's force is `unit` × `force`, and its torque `unit` × director × `lever`. A `kinked` wall's force jumps,
    which heats a rod that is wedged there until it leaps into the solid. So its motion is bounded.
    """
    floats = table.floats
    director = load3(floats, block, DIRECTOR)
    kick, spin_kick = thermal_noise(table.words, block)

    velocity = (
        step.velocity_kept * load3(floats, block, VELOCITY)
        + load(floats, block, THRUST) * director
        + step.velocity_per_noise * kick
        + unit * step.velocity_per_force * force
    )
    spin = (
        step.spin_kept * load3(floats, block, SPIN)
        + load3(floats, block, TWIST)
        + step.spin_per_noise * spin_kick
        + unit * step.spin_per_torque * cross(director, lever)
    )
    if kinked:
        velocity = at_least(at_most(velocity, step.fastest), -step.fastest)
        spin = at_least(at_most(spin, step.fastest_spin), -step.fastest_spin)
    spin -= dot(spin, director) * director  # no rotation about the axis
    director += cross(spin, director)
    director *= 1.5 - 0.5 * dot(director, director)  # one Newton step back to unit length

    store(floats, block, VELOCITY, velocity)
    store(floats, block, OFFSET, load3(floats, block, OFFSET) + velocity)
    store(floats, block, SPIN, spin)
    store(floats, block, DIRECTOR, director)


@helper
def _interval_among_spheres(table: Table, grid: SphereGrid, step: Coefficients) -> bool:
    """Returns whether a bead has entered an obstacle."""
    find_spheres(table, grid, step)
    for _ in range(step.steps):
        for block in range(len(table.floats)):
            force, lever = sphere_forces(table, block, grid, step.arm)
            _langevin_step(table, block, step, force, lever, grid.law.strength, False)
    return any_bead_in_a_sphere(table, grid, step.arm)


@helper
def _interval_in_image(table: Table, field: DistanceField, step: Coefficients) -> bool:
    """Returns whether a bead has entered an obstacle."""
    find_walls(table, field, step)
    # The even and the odd blocks take turns, so that one half moves while the other's values come from memory.
    ordered, turns = order_corners(table, field, step.arm, 0), 2 * step.steps
    for turn in range(turns):
        due = ordered
        if turn + 1 < turns:
            ordered = order_corners(table, field, step.arm, 1 - turn % 2)
        fetch_corners(table, field, due)
        for block in range(turn % 2, len(table.floats), 2):
            force, lever = field_forces(table, block, field, step)
            _langevin_step(table, block, step, force, lever, 12 / step.bead_radius, True)
    return any_bead_in_a_wall(table)


@helper
def _recentre(table: Table, cell_edges: Triple, step: Coefficients) -> bool:
    """Move each agent's anchor to the cell that it is in now. Returns whether one has run away or is NaN."""
    floats = table.floats
    runaway = _RUNAWAY * step.longest_reach
    for block in range(len(floats)):
        offset, director = load3(floats, block, OFFSET), load3(floats, block, DIRECTOR)
        cell, velocity = load3(floats, block, CELL), load3(floats, block, VELOCITY)
        sound = (
            lanes_below(dot(offset, offset), (max(cell_edges) + runaway) ** 2)
            & lanes_below(dot(velocity, velocity), max(runaway / step.steps, 2 * step.fastest) ** 2)
            & lanes_below(dot(director, director), 1.1)
            & lanes_below(dot(cell, cell), _EXACT_CELLS**2)
        )
        if sound != 2**WIDTH - 1:
            return True
        shift = floor(offset / cell_edges + 0.5)
        store(floats, block, CELL, cell + shift)
        store(floats, block, OFFSET, offset - shift * cell_edges)
    return False


@inlined
def _pose(table: Table, agent: int, cell_edges: Triple) -> tuple[Triple, Triple]:
    """Position and director, in float64."""
    column = column_at(table.floats, table.column_of[agent])
    cell, offset = read3(column, CELL), read3(column, OFFSET)
    x, y, z = read3(column, DIRECTOR)
    position = (
        cell[0] * cell_edges[0] + offset[0],
        cell[1] * cell_edges[1] + offset[1],
        cell[2] * cell_edges[2] + offset[2],
    )
    return position, (np.float64(x), np.float64(y), np.float64(z))


@helper
def _steer(table: Table, cell_edges: Triple, step: Coefficients, program: Program, minds: Minds, now: int) -> None:
    slot = now % len(minds.past_positions)
    for agent in range(len(table.column_of)):
        mind = minds.agents[agent]
        if mind.wake > now:
            continue
        position, director = _pose(table, agent, cell_edges)
        if control(program, minds, agent, now, slot, position, director):
            column = column_at(table.floats, table.column_of[agent])
            column[THRUST] = step.thrust_per_speed * mind.speed
            rate = math.sqrt(mind.spin[0] ** 2 + mind.spin[1] ** 2 + mind.spin[2] ** 2)
            column[REACH] = min(step.reach + step.reach_per_rate * rate, step.longest_reach)
            for axis in range(3):
                column[TWIST + axis] = step.twist_per_rate * mind.spin[axis]


@helper
def _record(table: Table, cell_edges: Triple, frames: Frames, frame: int) -> None:
    for agent in range(len(table.column_of)):
        position, director = _pose(table, agent, cell_edges)
        for axis in range(3):
            frames.positions[frame, agent, axis] = position[axis]
            frames.directors[frame, agent, axis] = director[axis]


@EntryPoint
def advance(
    table: Table,
    cell_edges: Triple,
    spheres: SphereGrid | None,
    field: DistanceField | None,
    step: Coefficients,
    program: Program,
    minds: Minds,
    now: int,
    frames: Frames,
) -> tuple[int, int]:
    """Run from control interval `now` to the last of the frames. Returns the status and the interval reached.

    One of `spheres` and `field` is None, and numba compiles the branches for the other alone.
    """
    for frame in range(len(frames.intervals)):
        while now < frames.intervals[frame]:
            _steer(table, cell_edges, step, program, minds, now)
            now += 1
            if spheres is not None and _interval_among_spheres(table, spheres, step):
                return INSIDE_OBSTACLE, now
            if field is not None and _interval_in_image(table, field, step):
                return INSIDE_OBSTACLE, now
            if _recentre(table, cell_edges, step):
                return DIVERGED, now
        _record(table, cell_edges, frames, frame)
    return SOUND, now
