"""The flow's and the attractant's solvers, against closed forms and published tables."""

import math

import numpy as np
import pytest

from poreswim.fields.attractant import Attractant
from poreswim.fields.flow import Flow
from poreswim.fields.solving import minres
from poreswim.fields.solving.lookup import potentials_at, velocities_at
from poreswim.fields.solving.solution import Problem, Solution
from poreswim.media.distance_field import voxel_medium
from poreswim.media.masks import Mask
from poreswim.media.pillars import Pillars
from poreswim.media.spheres import Spheres
from poreswim.support.errors import InputError, PoreswimError

PITCH = 48.0
SPHERE_DRAG = {0.027: 2.008, 0.125: 4.292, 0.216: 7.442, 0.45: 28.1, 0.5236: 42.1}  # Zick & Homsy (1982)
CYLINDER_DRAG = {0.1: 24.83, 0.2: 51.53, 0.3: 102.90, 0.4: 217.89, 0.6: 1763}  # Sangani & Acrivos (1982)
slow = pytest.mark.slow


def solved(kind, medium, axis=0, voxel_size=None, threads=1):
    return kind.solve(medium, Problem(kind.NAME, axis, voxel_size), threads)


def permeability(medium, **options):
    return solved(Flow, medium, **options).facts["permeability_um2"]


def sphere_array(solid):
    return Spheres(np.full((1, 3), PITCH / 2), PITCH * (3 * solid / (4 * math.pi)) ** (1 / 3), PITCH)


def sphere_array_permeability(solid):
    return 2 * sphere_array(solid).radius ** 2 / (9 * solid * SPHERE_DRAG[solid])


def cylinder_array(solid, depth):
    return Pillars(np.full((1, 2), PITCH / 2), PITCH * math.sqrt(solid / math.pi), (PITCH, PITCH), depth)


def cylinder_image(solid, voxels=96):
    x, y = np.indices((voxels, voxels)) + 0.5 - voxels / 2
    pore = np.hypot(x, y) > voxels * math.sqrt(solid / math.pi)
    return voxel_medium(np.repeat(pore[..., None], 8, axis=2), PITCH / voxels, periodic=True)


@pytest.mark.parametrize("solid", [each if each == 0.45 else pytest.param(each, marks=slow) for each in SPHERE_DRAG])
def test_an_array_of_spheres(solid):
    facts = solved(Flow, sphere_array(solid)).facts
    assert facts["permeability_um2"] == pytest.approx(sphere_array_permeability(solid), 0.015)
    assert facts["pore_velocity_over_darcy"] == pytest.approx(1 / (1 - solid), 0.005)
    assert abs(facts["grid_error"]) < 0.03


@slow
@pytest.mark.parametrize("solid", SPHERE_DRAG)
def test_the_image_of_an_array_of_spheres(solid):
    image = voxel_medium(sphere_array(solid).pore_mask(96), PITCH / 96, periodic=True)
    assert permeability(image) == pytest.approx(sphere_array_permeability(solid), 0.03)


@slow
@pytest.mark.parametrize("solid", CYLINDER_DRAG)
def test_an_array_of_cylinders_and_its_image(solid):
    expected = PITCH**2 / CYLINDER_DRAG[solid]
    assert permeability(cylinder_array(solid, depth=1000 * PITCH)) == pytest.approx(expected, 0.015)
    assert permeability(cylinder_image(solid)) == pytest.approx(expected, 0.03)


def test_plates_and_a_square_duct():
    plates = Pillars(np.zeros((0, 2)), 1.0, (80.0, 80.0), 12.0)
    assert permeability(plates, axis=1) == pytest.approx(12**2 / 12, 0.005)
    channel = np.zeros((8, 40), bool)
    channel[:, 4:-4] = True
    assert permeability(Mask.of(channel, 0.5, depth=16.0)) == pytest.approx(0.035144 * 16**2 * 32 / 40, 0.015)


def test_the_chip_of_wagner_et_al():
    assert 257 < permeability(Pillars(np.array([[500.0, 500.0]]), 350.0, (1000.0, 1000.0), 91.0)) < 267


@slow
def test_mirrors_and_unequal_voxels_change_nothing_in_a_symmetric_medium():
    pore = sphere_array(0.216).pore_mask(48)
    x, y, z = np.meshgrid(*((np.arange(n) + 0.5) * PITCH / n - PITCH / 2 for n in (64, 48, 32)), indexing="ij")
    unequal = voxel_medium(x**2 + y**2 + z**2 > sphere_array(0.216).radius ** 2, (0.75, 1.0, 1.5))
    media = (voxel_medium(pore, 1.0, periodic=True), voxel_medium(pore, 1.0), unequal)
    periodic, mirrored, stretched = (permeability(medium, axis=2) for medium in media)
    assert mirrored == pytest.approx(periodic, 0.002)
    assert stretched == pytest.approx(periodic, 0.02)


@pytest.fixture(scope="module")
def scan():
    return voxel_medium(Spheres.random(14, box=24).pore_mask(48), 0.5)


@slow
def test_the_same_water_crosses_every_plane_and_mirror_image(scan):
    solution = solved(Flow, scan, axis=1, voxel_size=0.5)
    x, z = (np.indices((96, 96)) + 0.5) / 2
    for y in (0.0, 7.3, 24.0, 33.1, -5.2):
        velocities = velocities_at(solution, np.stack([x, np.full_like(x, y), z], axis=-1))
        assert velocities.mean(axis=(0, 1)) == pytest.approx([0, 1, 0], abs=0.003)
    points = np.random.default_rng(1).uniform(-30, 60, (500, 3))
    steps = 1e-3 * np.eye(3)
    slopes = [(velocities_at(solution, points + d) - velocities_at(solution, points - d)) @ d / 2e-6 for d in steps]
    assert np.abs(sum(slopes)).mean() < 0.01 * np.abs(slopes).mean()


@slow
def test_threads_and_a_file_change_no_solution(scan, tmp_path):
    one, two = (solved(Flow, scan, voxel_size=0.5, threads=threads) for threads in (1, 2))
    two.save(tmp_path / "flow.h5", {})
    loaded = Solution.load(tmp_path / "flow.h5")
    assert np.array_equal(one.values, loaded.values) and one.facts == loaded.facts


@slow
def test_the_grid_error_is_that_against_a_finer_grid():
    medium = Spheres.random(25, box=24)
    coarse, fine = (solved(Flow, medium, voxel_size=size).facts for size in (0.75, 0.3))
    real = coarse["permeability_um2"] / fine["permeability_um2"] * (1 + fine["grid_error"]) - 1
    assert 0.5 < coarse["grid_error"] / real < 2
    assert "too coarse" in Flow.grid_doubts(solved(Flow, medium, voxel_size=1.5).facts)[0]
    assert not Flow.grid_doubts(fine)


@pytest.mark.parametrize("kind", [Flow, Attractant])
def test_a_closed_axis_a_huge_grid_and_a_solver_that_stalls_are_errors(kind, scan, monkeypatch):
    pore = np.ones((16, 16, 16), bool)
    pore[8] = False
    with pytest.raises(InputError, match="leads across"):
        solved(kind, voxel_medium(pore, 1.0))
    with pytest.raises(InputError, match=r"voxel_size: a grid of .* GB"):
        solved(kind, scan, voxel_size=0.001)
    monkeypatch.setattr(minres, "MOST_ITERATIONS", 2)
    with pytest.raises(PoreswimError, match="converge"):
        solved(kind, scan)


@pytest.mark.parametrize("solid", [0.1, 0.4, 0.6])
def test_the_tortuosity_of_cylinders_is_rayleighs(solid):
    conductivity = 1 - 2 * solid / (1 + solid - 0.305827 * solid**4 / (1 - 1.402958 * solid**8) - 0.013362 * solid**8)
    for medium in (cylinder_array(solid, depth=10.0), cylinder_image(solid)):
        assert solved(Attractant, medium).facts["tortuosity"] - 1 == pytest.approx((1 - solid) / conductivity - 1, 0.05)


def test_the_tortuosity_of_spheres_is_maxwells_and_a_staircase_gives_more():
    facts = solved(Attractant, sphere_array(0.1)).facts
    assert facts["tortuosity"] - 1 == pytest.approx(0.1 / 2, 0.05)
    assert facts["voxel_tortuosity"] > facts["tortuosity"]


def test_the_detour_around_a_lone_sphere_is_a_dipole():
    medium = sphere_array(0.01)
    ways = medium.radius * np.array([[1.2, 0, 0], [-1.5, 0, 0], [1.0, 1.0, 0], [0, 0, 1.3]])
    dipole = medium.radius**3 * ways[:, 0] / (2 * np.linalg.norm(ways, axis=1) ** 3)
    expected = (dipole - 0.01 / 2 * ways[:, 0]) / (1 + 0.01 / 2)  # the other spheres weaken the gradient
    assert potentials_at(solved(Attractant, medium), PITCH / 2 + ways) == pytest.approx(expected, abs=0.06)
