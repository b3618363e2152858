"""The smooth wall keeps an image's porosity, and joins only the pores whose voxels share a face."""

import numpy as np
import pytest
from helpers import make_run, measure
from scipy import ndimage
from scipy.spatial import cKDTree

from poreswim.media.distance_field import WALLS, signed_distance, voxel_medium
from poreswim.media.masks import Mask
from poreswim.media.voxels import Voxels
from poreswim.model.numerics import choose_numerics
from poreswim.model.rod import Rod

pytestmark = pytest.mark.xdist_group("image walls")


def foam(shape, cells):
    """Closed cells. Their walls are oblique and one voxel thick, so pores meet at the voxels' edges and corners."""
    seeds = cKDTree(np.random.default_rng(1).uniform(0, shape, (cells, 3)), boxsize=shape)
    cell = seeds.query(np.indices(shape).reshape(3, -1).T)[1].reshape(shape)
    return ~np.any([np.roll(cell, shift, axis) > cell for axis in range(3) for shift in (1, -1)], axis=0)


def rock(shape, porosity, width):
    noise = ndimage.gaussian_filter(np.random.default_rng(2).normal(size=shape), width, mode="wrap")
    return noise < np.quantile(noise, porosity)


SAMPLES = {
    "foam": (foam((20, 20, 20), 20), 3, True),
    "foam of unequal voxels": (foam((20, 20, 20), 20), (0.25, 0.5, 2), False),
    "foam in a plane": (foam((60, 60, 1), 30), 1, True),
    "diagonal sheets": (np.indices((16, 16, 16)).sum(axis=0) % 4 > 0, 1, True),
    "fine rock": (rock((20, 20, 20), 0.45, 1), 0.25, False),
    "thin fibres": (rock((20, 20, 20), 0.85, 1), 0.5, True),
    "thin pores": (rock((20, 20, 20), 0.15, 1), 1, False),
    "noise": (rock((20, 20, 20), 0.3, 0), 1, False),
    "noise in a plane": (rock((60, 60, 1), 0.55, 0), (1, 2, 1), False),
}


@pytest.mark.parametrize("name", [name for name in SAMPLES if name != "noise"])
def test_the_wall_keeps_the_porosity(name):
    pore, voxel, periodic = SAMPLES[name]
    medium = voxel_medium(pore, voxel, periodic)
    points = np.random.default_rng(0).uniform(0, medium.box_edges, (150_000, 3))
    in_a_pore_voxel = pore[tuple(medium.fold((points // voxel).astype(int)[:, axis], axis) for axis in range(3))]
    assert np.mean(medium.clearance(points) > 0) == pytest.approx(in_a_pore_voxel.mean(), abs=0.005)
    assert np.array_equal(medium.distance > 0, pore)


@pytest.mark.parametrize("name, is_too_fine", [("noise", True), ("fine rock", False), ("foam", False)])
def test_an_image_too_fine_for_the_wall_gets_a_warning(name, is_too_fine, here):
    np.save("a.npy", SAMPLES[name][0])
    notes = Voxels.inspect({"image": "a.npy", "voxel_size": 3, "pore_labels": [1]}, [Rod()], 1)
    assert any("its porosity is off" in note for note in notes) == is_too_fine


@pytest.mark.parametrize("wall", WALLS)
@pytest.mark.parametrize("name", SAMPLES)
def test_pores_that_share_no_face_stay_apart_between_the_voxels(name, wall):
    pore, voxel, periodic = SAMPLES[name]
    field = signed_distance(pore, voxel, periodic, wall).squeeze()
    field = np.pad(field, (0, 1), "wrap" if periodic else "edge")
    finer = field
    for axis, count in enumerate(field.shape):  # to five points a voxel, by linear interpolation
        weights = np.maximum(1 - np.abs(np.arange(5 * count - 4)[:, None] / 5 - np.arange(count)), 0)
        finer = np.moveaxis(np.tensordot(weights, finer, (1, axis)), 0, axis)
    regions = ndimage.label(finer > 0)[0][(slice(None, None, 5),) * field.ndim]
    assert len(np.unique(regions[field > 0])) == ndimage.label(field > 0)[1]


@pytest.mark.parametrize(
    "name, rod",
    [
        ("foam", Rod()),
        ("foam in a plane", Rod()),
        pytest.param("foam", Rod(0.5, 0.1, 30), marks=pytest.mark.slow),
        pytest.param("foam", Rod(speed=150), marks=pytest.mark.slow),
    ],
)
def test_swimmers_stay_in_the_cells_of_a_closed_foam(name, rod, tmp_path):
    pore, voxel, _ = SAMPLES[name]
    medium = Mask.of(pore[..., 0], voxel, 5, True) if pore.shape[2] == 1 else voxel_medium(pore, voxel, True)
    run = choose_numerics(make_run("run_and_reverse", rod, agents=64, warmup=5, duration=60), medium.scales)
    assert abs(measure(medium, run, tmp_path, (15, 30)).d_eff) < 1


def test_cells_that_are_still_filling_a_large_closed_pore_get_a_later_window(tmp_path):
    pore = np.linalg.norm(np.indices((24, 24, 24)) - 11.5, axis=0) < 11
    result = measure(voxel_medium(pore, 3.0, True), make_run("run_and_reverse", agents=200, duration=200), tmp_path)
    assert result.trapped and result.window == (20, 100) and abs(result.d_eff) < 0.05 + 4 * result.d_eff_agent_error
