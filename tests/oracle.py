"""The equations of motion in plain NumPy and float64: every bead against every sphere, with the exact WCA force."""

import numpy as np


def _rotate_left(word, bits):
    return (word << bits) | (word >> (32 - bits))


def uniform_noise(state):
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
    return (levels - 15.5) / np.arange(32).std()


def wca(gap, radius):
    sigma = radius * 2 ** (-1 / 6)
    return np.where(gap < radius, 24 * (2 * (sigma / gap) ** 12 - (sigma / gap) ** 6) / gap, 0.0)


def wall_force(medium, beads, radius):
    if hasattr(medium, "centres"):
        apart = beads[..., None, :] - medium.centres
        apart -= medium.box * np.rint(apart / medium.box)
        distance = np.linalg.norm(apart, axis=-1, keepdims=True)
        return (wca(distance - medium.radius, radius) * apart / distance).sum(axis=-2)
    gradient = [(medium.clearance(beads + step) - medium.clearance(beads - step)) / 2e-7 for step in 1e-7 * np.eye(3)]
    return wca(medium.clearance(beads), radius)[..., None] * np.stack(gradient, axis=-1)


def advance(medium, run, bodies, speed, spin_rate, steps):
    """`bodies` are positions, directors, velocities, spins and generator states. Returns the first two."""
    position, director, velocity, spin, random = (part.copy() for part in bodies)
    dynamics, dt = run.dynamics, run.simulation.exact_time_step
    arms = np.array(run.rod.bead_offsets)[:, None, None]
    for _ in range(steps):
        forces = wall_force(medium, position + arms * director, run.rod.radius)
        noise = uniform_noise(random)
        force = forces.sum(axis=0) + dynamics.friction * (speed[:, None] * director - velocity)
        torque = np.cross(arms * director, forces).sum(axis=0) + dynamics.rotational_friction * (spin_rate - spin)
        velocity += dt / dynamics.mass * (force + np.sqrt(2 * dynamics.friction / dt) * noise[:, :3])
        spin += dt / dynamics.inertia * (torque + np.sqrt(2 * dynamics.rotational_friction / dt) * noise[:, 3:])
        spin -= (spin * director).sum(axis=1, keepdims=True) * director
        position += dt * velocity
        director += dt * np.cross(spin, director)
        director /= np.linalg.norm(director, axis=1, keepdims=True)
    return position, director
