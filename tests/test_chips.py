"""Chips: exact pillars and 2D masks, between a floor and a ceiling."""

import math

import numpy as np
import pandas as pd
import pytest
from helpers import assert_mean, make_run, measure, plan_of, snakemake
from PIL import Image

from poreswim.media.build import build_medium
from poreswim.media.characterise import characterise
from poreswim.media.images.extent import extent_doubts
from poreswim.media.masks import Mask
from poreswim.media.medium import load_medium, save_medium
from poreswim.media.pillars import Pillars
from poreswim.model.rod import Rod
from poreswim.study.preflight import preflight
from poreswim.support.errors import InputError

BEAD = Rod(2 / 3, 1 / 3, 0)


def planned(medium):
    return plan_of(
        f"media: {{chip: {{{medium}}}}}\nsweeps: [{{name: a, media: [chip], swimmers: [straight], replicas: 2}}]"
    )


def built(medium, replica=1):
    chip = planned(medium).media["chip"]
    return build_medium(chip.recipe_of(chip.geometry_of(replica), 1))


def square_lattice(pitch, radius, depth):
    return Pillars(pitch * (np.indices((2, 2)).reshape(2, -1).T + 0.5), radius, (2 * pitch, 2 * pitch), depth)


@pytest.mark.parametrize(
    "medium, porosity, is_random",
    [
        ("pillars: square, pitch: 15 um, pillar_diameter: 12 um", 1 - math.pi * 0.16, False),
        ("pillars: hexagonal, pitch: 15 um, pillar_diameter: 12 um", 1 - math.pi * 0.16 * 2 / math.sqrt(3), False),
        ("pillars: square, pitch: 15 um, pillar_diameter: 12 um, disorder: 1.5 um", 1 - math.pi * 0.16, True),
        ("pillars: random, porosity: 0.6, pillar_diameter: 4 um, box: 400 um", 0.6, True),
    ],
)
def test_a_layout_has_its_porosity(medium, porosity, is_random, tmp_path):
    first, second = (built(f"{medium}, depth: 5 um", replica) for replica in (1, 2))
    assert first.cubic_mask(0.2)[2] == pytest.approx(porosity, abs=0.006)
    assert (first.digest != second.digest) == is_random
    save_medium(tmp_path / "a.h5", first, {})
    assert load_medium(tmp_path / "a.h5").digest == first.digest


def test_lattices_have_their_pitch_and_disorder():
    hexagonal = built("pillars: hexagonal, pitch: 7 um, pillar_diameter: 2 um, depth: 5 um")
    assert hexagonal._tree.query(hexagonal.centres, 7)[0][:, 1:] == pytest.approx(7)
    shifts = built("pillars: square, pitch: 10 um, pillar_diameter: 2 um, depth: 5 um, disorder: 3 um").centres % 10 - 5
    assert 2.95 < np.abs(shifts).max() <= 3
    assert_mean(shifts**2, 3)


@pytest.mark.parametrize(
    "medium, message",
    [
        ("pillars: square, pitch: 15 um, pillar_diameter: 12 um", "needs depth"),
        ("pillars: none, depth: 5 um, pitch: 3 um", "pitch does not apply"),
        ("pillars: sqare, depth: 5 um", "Did you mean 'square'"),
        ("spheres: 4, depth: 5 um", "depth does not apply"),
        ("pillars: none, depth: 0.6 um", "too shallow"),
        ("pillars: square, pitch: 12.4 um, pillar_diameter: 12 um, depth: 5 um", "too tight.* 0.4 um apart"),
        ("image: a.png, voxel_size: 0.1 um, pore_labels: [255], depth: 5 um", "too tight"),
        ("image: a.png, voxel_size: 1 um, pore_labels: [255]", "is 2D.*depth"),
    ],
)
def test_a_wrong_chip_is_refused(medium, message, here):
    Image.fromarray(255 * square_lattice(30, 14, 5).cubic_mask(1)[0][..., 0].astype(np.uint8)).save("a.png")
    with pytest.raises(InputError, match=message):
        preflight(planned(medium))


def with_swimmers(medium, swimmers, more=""):
    return plan_of(
        f"media: {{chip: {{{medium}, depth: 5 um}}}}\nswimmers: {{own: {{pattern: straight, {swimmers}}}}}\n{more}\n"
        "sweeps: [{name: a, media: [chip], swimmers: [straight, own]}]"
    )


@pytest.mark.parametrize(
    "medium",
    [
        "pillars: square, pitch: 4 um, pillar_diameter: 3.46 um",
        "image: a.png, voxel_size: 0.026 um, pore_labels: [255], periodic: true",
    ],
)
def test_each_swimmer_must_cross_at_its_own_size_and_speed(medium, here):
    x, y = np.indices((160, 160))
    rooms_and_doors = (x < 120) & (y < 120) | (y >= 50) & (y < 70)
    Image.fromarray(255 * rooms_and_doors.astype(np.uint8)).save("a.png")
    notes = preflight(with_swimmers(medium, "speed: 40 um/s"))
    assert "for the study's `agent`" in notes[-1] and notes[-1].endswith("differ from it: own.")
    for swimmer in ("radius: 0.5 um", "speed: 0 um/s"):  # the gaps have to be forced
        with pytest.raises(InputError, match="too tight for the swimmer own"):
            preflight(with_swimmers(medium, swimmer))


def test_a_swimmer_that_pushes_harder_crosses_a_tighter_chip():
    chip = "pillars: square, pitch: 4 um, pillar_diameter: 3.5 um"
    with pytest.raises(InputError, match="too tight for the swimmer straight"):
        preflight(with_swimmers(chip, "speed: 200 um/s"))
    for harder in ("agent: {speed: 200 um/s}", "fluid: {viscosity: 10 mPa*s}"):
        assert "pillars on" in preflight(with_swimmers(chip, "length: 2 um", harder))[0]


def test_a_swimmer_too_thick_for_a_periodic_field_is_refused_early(here):
    Image.fromarray(255 * square_lattice(60, 10, 5).cubic_mask(0.5)[0][..., 0].astype(np.uint8)).save("a.png")
    plan = plan_of(
        "media: {chip: {image: a.png, voxel_size: 0.5 um, pore_labels: [255], periodic: true, depth: 50 um}}\n"
        "agent: {length: 20 um, radius: 7 um}\nsweeps: [{name: a, media: [chip], swimmers: [straight]}]"
    )
    with pytest.raises(InputError, match=r"the swimmer straight has a radius of 7 um.*under 6 um"):
        preflight(plan)


@pytest.mark.xdist_group("porespy")
def test_pores_and_passages_are_those_of_the_plane():
    lattice = square_lattice(10, 4, 1.0)
    mask = Mask.of(lattice.cubic_mask(0.1)[0][..., 0], 0.1, 1.0, periodic=True)
    for found in (characterise(each, voxel_size=0.1, periodic_padding=True) for each in (lattice, mask)):
        assert found.percolating_axes == "xy" and found.closed_start_fraction == 0
        assert found.porosity == pytest.approx(1 - math.pi * 0.16, abs=2e-3)
        assert found.radii.max() == pytest.approx(10 / math.sqrt(2) - 4, rel=0.03)
    rows = Pillars([[0, 2], [4, 2], [8, 2]], 1.9, (12, 20), 3)  # too close to pass between, along y
    assert rows.passages(0.3, np.array([[1.0, 12, 1]])).percolates.tolist() == [True, False, False]
    for pitch in range(10, 30):
        assert Pillars([[5, 5]], 4, (pitch, pitch), 3).passages(0.3, np.array([[0.0, 0, 1]])).is_open.all()
    shut = square_lattice(10, 4.8, 3).passages(0.3, np.array([[0.0, 0, 1]]))
    assert not shut.percolates.any() and not shut.is_open.any()


@pytest.mark.parametrize("fraction, rayleigh", [(0, 1.0), (0.5, 0.649)])
def test_a_passive_bead_has_rayleighs_diffusivity(fraction, rayleigh, tmp_path):
    pitch = 2.5
    radius = pitch * math.sqrt(fraction / math.pi) - 0.95 * BEAD.radius
    medium = square_lattice(pitch, radius, 1.5) if fraction else Pillars(np.zeros((0, 2)), 0, (9, 9), 1.5)
    run = make_run(rod=BEAD, agents=320, duration=200)
    result = measure(medium, run, tmp_path, window=(3, 9))
    assert result.dimensions == 2 and result.d_eff_agent_error < 0.015 * result.d_eff
    assert_mean(result.agent_d_eff.mean(axis=2), rayleigh * run.dynamics.diffusivity, sigmas=3)
    assert (result.msd - result.msd_xy)[0, -1] == pytest.approx((1.5 - 1.9 * BEAD.radius) ** 2 / 6, rel=0.1)


def test_a_mask_gives_the_d_eff_of_its_pillars(tmp_path):
    lattice, run = square_lattice(8, 3, 3), make_run("run_and_reverse", agents=256, warmup=5, duration=150)
    mask = Mask.of(lattice.cubic_mask(0.125)[0][..., 0], 0.125, 3, periodic=True)
    exact, drawn = (measure(each, run, tmp_path, window=(3, 9)) for each in (lattice, mask))
    error = math.hypot(exact.d_eff_agent_error, drawn.d_eff_agent_error)
    assert abs(exact.d_eff - drawn.d_eff) < 3 * error < 0.09 * exact.d_eff


@pytest.mark.slow
def test_a_study_of_chips_makes_its_tables_and_pictures(here):
    Image.fromarray(255 * square_lattice(30, 10, 5).cubic_mask(1)[0][:50, :, 0].astype(np.uint8)).save("a.png")
    (here / "study.yaml").write_text("""
study: chips
simulation: {agents: 16, warmup: 1 s, duration: 80 s}
media:
  open: {pillars: none, depth: 5 um}
  forest: {pillars: random, porosity: 0.7, pillar_diameter: 6 um, depth: 5 um, box: 40 um}
  drawn: {image: a.png, voxel_size: 0.5 um, pore_labels: [255], depth: 5 um}
sweeps: [{name: pore_size, media: [open, forest, drawn], swimmers: [run_and_reverse, run_and_tumble], replicas: 2}]
""")
    snakemake("all", "paraview", "movie", cwd=here)
    results = here / "results" / "chips"
    table, media = (pd.read_csv(results / "tables" / f"{name}.csv") for name in ("diffusivity", "media"))
    assert (table.dimensions == 2).all() and table.d_eff_z_um2_s.isna().all()
    assert table.d_eff_um2_s.tolist() == pytest.approx((table.d_eff_x_um2_s + table.d_eff_y_um2_s) / 2)
    assert media.percolates_x.all() and not media.percolates_z.any()
    assert len(list(results.glob("media/*/*/preview.png"))) == len(list(results.glob("paraview/*/sample.vti"))) == 3
    assert len(list(results.glob("movies/*.gif"))) == len(list(results.glob("figure_data/whereabouts/*.npz"))) == 3
    assert (results / "figures" / "fig2_pore_slice.png").exists() and not (results / "tables" / "claims.csv").exists()


def test_a_design_that_repeats_may_have_an_open_margin():
    pore = (np.abs(np.indices((60, 60, 1))[:2] - 29.5).max(axis=0) > 18) | (np.indices((60, 60, 1))[0] % 6 < 3)
    assert [len(list(extent_doubts(pore, (1, 1, 1), periodic))) for periodic in (False, True)] == [1, 0]
