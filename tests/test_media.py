import numpy as np
import pytest
from helpers import FREE, ROOT, assert_mean, make_run, started
from hypothesis import given
from hypothesis import strategies as st

from poreswim.media.build import build_medium
from poreswim.media.characterise import characterise
from poreswim.media.connectivity import find_regions
from poreswim.media.distance_field import voxel_medium
from poreswim.media.passages import passages_among_spheres, passages_in_image
from poreswim.media.spheres import Spheres, count_for_porosity, expected_porosity, wrap
from poreswim.media.voxels import Voxels
from poreswim.model.rod import Fluid, Rod
from poreswim.model.scales import scales_of_image
from poreswim.model.theory import squeezed_share
from poreswim.study.plan import load_plan

SMALL = Spheres.random(12, box=22)
COORDINATES = st.floats(-1e4, 1e4)
porespy_job = pytest.mark.xdist_group("porespy")  # one worker pays for the import


@given(COORDINATES, st.floats(1e-2, 1e3))
def test_wrapping_stays_in_the_box(x, box):
    wrapped = wrap(np.array(x), box)
    assert 0 <= wrapped < box
    assert (wrapped - x) / box == pytest.approx(round((wrapped - x) / box), abs=1e-6)


@given(st.tuples(*[COORDINATES] * 3), st.tuples(*[st.integers(-50, 50)] * 3))
def test_clearance_is_periodic(point, boxes):
    assert SMALL.clearance(np.add(point, np.multiply(boxes, 22))) == pytest.approx(
        SMALL.clearance(np.array(point)), abs=1e-8
    )


def test_the_mask_and_both_ways_to_the_clearance_agree():
    points = (np.moveaxis(np.indices((55,) * 3), 0, -1) + 0.5) * 0.4
    by_tree = SMALL.clearance(points)
    assert by_tree[3] == pytest.approx(SMALL.clearance(points[3]))
    assert np.array_equal(SMALL.pore_mask(55), by_tree > 0)


def test_porosity_is_as_expected():
    assert count_for_porosity(expected_porosity(1200, 5, 80), 5, 80) == 1200
    assert_mean([Spheres.random(600, seed=seed).pore_mask(40).mean() for seed in range(12)], 0.5414)


def test_regions_join_and_percolate_across_periodic_faces():
    mask = np.zeros((8, 8, 8), bool)
    mask[[0, 7], 1:4, 1:4] = True  # one pocket, cut by a face
    mask[4, :, 6] = True  # a channel along y
    periodic, mirrored = find_regions(mask, True), find_regions(mask, False)
    assert (periodic.largest, mirrored.largest) == (18, 9)
    assert periodic.percolates.any(axis=0).tolist() == [False, True, False]
    staircase = np.zeros((8, 8, 8), bool)
    staircase[:4, 1, 1] = staircase[3, 1:5, 1] = staircase[3:, 4, 1] = True  # its ends miss each other
    assert not find_regions(staircase, True).percolates.any()
    assert find_regions(staircase, False).percolates.any(axis=0).tolist() == [True, False, False]


def test_free_space_has_infinite_pores():
    assert (characterise(FREE).pore_radius, characterise(FREE).porosity) == (np.inf, 1)


@porespy_job
@pytest.mark.parametrize("count", [2, 12, 40])
def test_the_thickness_is_porespys_legacy_one(count):
    import porespy

    from poreswim.media.thickness import local_thickness

    pore = Spheres.random(count, box=22).pore_mask(64)
    assert np.array_equal(local_thickness(pore), porespy.filters.local_thickness(pore, method="legacy").astype("f4"))


@porespy_job
def test_a_slit_beside_a_closed_pore():
    pore = np.zeros((40, 40, 60), bool)
    pore[:, :, 4:20] = pore[8:32, 8:32, 30:54] = True
    found = characterise(voxel_medium(pore, 0.25))
    assert (found.porosity, found.percolating_axes) == (pore.mean(), "xy")
    assert found.connected_fraction == pytest.approx(pore[:, :, :25].sum() / pore.sum(), rel=0.01)
    assert 0.15 < found.closed_start_fraction < 0.35 and 1.8 < found.pore_radius < 2.6
    assert found.volume_fractions.sum() == pytest.approx(1) and found.slice.shape == (40, 40)


@porespy_job
def test_periodic_padding_does_not_care_where_the_box_starts():
    one, other = (
        characterise(Spheres(SMALL.centres + shift, box=22), voxel_size=0.5, method="bf", periodic_padding=True)
        for shift in (0, 7)
    )
    assert one.pore_radius == pytest.approx(other.pore_radius, rel=1e-3)


@pytest.mark.slow
@pytest.mark.parametrize("count, porosity, radius", [(600, 0.545, 4.06), (1200, 0.287, 2.39), (2800, 0.057, 1.19)])
def test_the_papers_box(count, porosity, radius):
    found = [characterise(Spheres.random(count, seed=seed)) for seed in range(4)]
    for expected, values in (
        (porosity, [each.porosity for each in found]),
        (radius, [each.pore_radius for each in found]),
    ):
        assert abs(np.mean(values) - expected) < 3 * np.std(values, ddof=1)


@porespy_job
@pytest.mark.parametrize("radius", [3, 8, 12.7, 21])
@pytest.mark.parametrize("off_centre", [0, 0.5])
@pytest.mark.parametrize("dimensions", [2, 3], ids=["pipe", "ball"])
def test_an_images_pore_has_its_radius(radius, off_centre, dimensions):
    places = np.indices((48, 48, 48 if dimensions == 3 else 8)) - 24 + off_centre
    found = characterise(voxel_medium(np.linalg.norm(places[:dimensions], axis=0) < radius, 1.0))
    assert found.pore_radius == pytest.approx(radius, rel=0.03, abs=0.5)


@pytest.mark.parametrize("gap, is_open", [(0.28, True), (0.26, False)])
def test_a_throat_between_spheres_is_open_exactly_if_the_bead_fits(gap, is_open):
    lattice = Spheres(10.0 * np.indices((3, 3, 3)).reshape(3, -1).T, 10 / 2**0.5 - gap, 30)
    passages = passages_among_spheres(lattice, 0.27, np.array([[5.0, 5, 15]]))
    assert [*passages.percolates, *passages.is_open] == [is_open] * 4


def test_a_diagonal_channel_in_an_image_is_open():
    x, y, _ = np.indices((8, 8, 3))
    for wall, is_open in ((-0.1, True), (-1, False)):
        channel = Voxels(np.where(x == y, 1, wall), (1, 1, 1))
        assert passages_in_image(channel, 0.27, np.zeros((0, 3))).percolates[0] == is_open


def test_the_rods_that_travel_are_those_that_start_in_open_pores():
    planned = load_plan(ROOT / "config/paper.yaml").media["n3000"]
    medium = build_medium(planned.recipe_of("replica_7", 1))
    track = started(medium, make_run("reverse_when_stuck", agents=64)).advance(0, np.arange(0, 400_001, 2000))[0]
    moved = np.abs(track - track[0]).max(axis=0)
    passages = passages_among_spheres(medium, squeezed_share(Rod(), Fluid()) * Rod.radius, track[0])
    travelled = moved.max(axis=1) > medium.box
    assert travelled.sum() > 30 and passages.is_open[travelled].all() and passages.is_open.sum() < travelled.sum() + 8
    assert passages.percolates.tolist() == (moved.max(axis=0) > 1.5 * medium.box).tolist()


def test_an_image_has_the_scales_of_its_spheres():
    spheres = Spheres.random(600)
    measured = scales_of_image(spheres.pore_mask(160), (0.5,) * 3, True)
    assert measured[:2] == pytest.approx(spheres.scales[:2], rel=0.05)
