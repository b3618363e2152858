"""Passive rods at a wall must take on the Boltzmann weight. That ties force, torque, noise and friction together."""

import numpy as np
import pytest
from helpers import make_run, started

from poreswim.engines.native.coefficients import step_coefficients
from poreswim.media.distance_field import voxel_medium
from poreswim.media.spheres import Spheres
from poreswim.model.rod import Rod

MEDIA = {
    "spheres": lambda: Spheres(3.0 * np.indices((2, 2, 2)).reshape(3, -1).T, 1.2, 6),
    "slit": lambda: voxel_medium(np.abs(np.indices((16, 4, 4))[0] - 7.5) < 3, 0.25),
}


def energies(medium, rod, centres, directors):
    """[..., bead], in kT. The spheres lie too far apart for a bead to touch two."""
    gaps = medium.clearance(centres[..., None, :] + np.array(rod.bead_offsets)[:, None] * directors[..., None, :])
    return ((rod.radius / np.clip(gaps, 1e-3, rod.radius)) ** 6 - 1) ** 2


def observed(medium, rod, centres, directors):
    beads = energies(medium, rod, centres, directors)
    total = beads.sum(axis=-1)
    return np.stack([total > 0, total > 1, total, beads[..., 2] > 0, directors[..., 0] ** 2], axis=-1)


def largest_z(name, rod):
    # Rods start clear of the walls, so all that is measured where the force acts is the dynamics' doing.
    medium, run = MEDIA[name](), make_run(rod=rod, agents=400, time_step=1 / 12000)
    poses = started(medium, run).advance(0, np.arange(1000, 6001, 20))
    of_agents = observed(medium, rod, *poses).mean(axis=0)

    random = np.random.default_rng(1)
    centres, directors = random.uniform(0, medium.box_edges, (20, 20_000, 3)), random.normal(size=(20, 20_000, 3))
    directors /= np.linalg.norm(directors, axis=-1, keepdims=True)
    weights = np.exp(-energies(medium, rod, centres, directors).sum(axis=-1))[..., None]
    of_batches = (weights * observed(medium, rod, centres, directors)).sum(axis=1) / weights.sum(axis=1)

    error = np.sqrt(sum(each.var(axis=0, ddof=1) / len(each) for each in (of_agents, of_batches)))
    assert (error[:3] < 0.07 * of_batches.mean(axis=0)[:3]).all()
    return (np.abs(of_agents.mean(axis=0) - of_batches.mean(axis=0)) / error).max()


@pytest.mark.parametrize("name", MEDIA)
@pytest.mark.parametrize("rod", [Rod(speed=0), Rod(2 / 3, 1 / 3, 0)], ids=["rod", "round"])
def test_passive_rods_take_on_the_boltzmann_weight(name, rod):
    assert largest_z(name, rod) < 4


def scaled(step, name, factor):
    return step._replace(**{name: factor * getattr(step, name)})


FAULTS = {
    "wall force": ("velocity_per_force", 1.5),
    "wall torque": ("swing_per_lever", 0.5),
    "noise": ("velocity_per_noise", 1.15),
    "rotational noise": ("swing_per_noise", 1.3),
    "friction": ("drag", 1.3),
    "rotational friction": ("swing_drag", 0.6),
}


@pytest.mark.slow
@pytest.mark.parametrize("fault", FAULTS)
def test_a_planted_fault_is_noticed(fault, monkeypatch):
    def faulty(*arguments):
        return scaled(step_coefficients(*arguments), *FAULTS[fault])

    monkeypatch.setattr("poreswim.engines.native.engine.step_coefficients", faulty)
    print(z := largest_z("spheres", Rod(speed=0)))
    assert z > 4
