"""The equations of motion in plain NumPy and float64: every bead against every sphere, with the exact WCA force."""

import numpy as np

from poreswim.media.voxels import Voxels


def _rotate_left(word, bits):
    return (word << bits) | (word >> (32 - bits))


def noise_of(state):
    """Six numbers of variance 1 for each agent, from xoshiro128++ states [agent, 4], which are advanced."""
    a, b, c, d = state.T
    word, shifted = _rotate_left(a + d, 7) + a, b << 9
    c ^= a
    d ^= b
    b ^= c
    a ^= d
    c ^= shifted
    d[:] = _rotate_left(d, 11)
    levels = (word[:, None] >> (5 * np.arange(6))) & 31
    uniform = (np.arange(32) - 15.5) / 32
    shaped = uniform**3 + 0.0818 * uniform
    return shaped[levels] / shaped.std()


def wca(gap, radius):
    sigma = radius * 2 ** (-1 / 6)
    return np.where(gap < radius, 24 * (2 * (sigma / gap) ** 12 - (sigma / gap) ** 6) / gap, 0.0)


def _force_in_field(clearance, beads, radius):
    gradient = [(clearance(beads + step) - clearance(beads - step)) / 2e-7 for step in 1e-7 * np.eye(3)]
    return wca(clearance(beads), radius)[..., None] * np.stack(gradient, axis=-1)


def wall_force(medium, beads, radius):
    axes, force = medium.dimensions, np.zeros_like(beads)
    if hasattr(medium, "centres"):
        apart, box = beads[..., None, :axes] - medium.centres, medium.box_edges[:axes]
        apart -= box * np.rint(apart / box)
        distance = np.linalg.norm(apart, axis=-1, keepdims=True)
        force[..., :axes] = (wca(distance - np.reshape(medium.radius, (-1, 1)), radius) * apart / distance).sum(axis=-2)
    else:
        force += _force_in_field(lambda points: Voxels.clearance(medium, points), beads, radius)
    if axes == 2:
        force[..., 2] += wca(beads[..., 2], radius) - wca(medium.depth - beads[..., 2], radius)
    return force


def _kicked(velocity, force, target, noise, mass, friction, dt, gap):
    """One step's change of a velocity. If `gap` is not 0, the bath acts for that long, between two half kicks."""
    mass -= friction * dt / 2
    kept = (2 * mass - friction * gap) / (2 * mass + friction * gap)
    half_kick = dt * force / (2 * mass)
    return kept * (velocity + half_kick) + (1 - kept) * target + np.sqrt((1 - kept**2) / mass) * noise + half_kick


def advance(medium, run, bodies, speed, spin_rate, steps, steps_per_kick=3):
    """`bodies` are positions, directors, their rates of change and generator states. Returns the first two."""
    position, director, velocity, swing, random = (part.copy() for part in bodies)
    dynamics, dt = run.dynamics, run.simulation.exact_time_step
    arms = np.array(run.rod.bead_offsets)[:, None, None]
    for step in range(steps):
        forces = wall_force(medium, position + arms * director, run.rod.radius)
        gap = dt * steps_per_kick * (step % steps_per_kick == steps_per_kick // 2)
        noise = noise_of(random) if gap else np.zeros((len(position), 6))
        force = forces.sum(axis=0) + dynamics.friction * speed[:, None] * director
        velocity = _kicked(velocity, force, 0, noise[:, :3], dynamics.mass, dynamics.friction, dt, gap)
        turning = np.cross(np.cross(arms * director, forces).sum(axis=0), director)
        driven = np.cross(spin_rate, director)
        swing = _kicked(swing, turning, driven, noise[:, 3:], dynamics.inertia, dynamics.rotational_friction, dt, gap)
        across = dt * (swing - (swing * director).sum(axis=1, keepdims=True) * director)
        swing = (across + (np.sqrt(1 - (across**2).sum(axis=1, keepdims=True)) - 1) * director) / dt
        position += dt * velocity
        director += dt * swing
    return position, director
