"""Spheres of several sizes: from tables and dumps, drawn at random, and in the kernel."""

import numpy as np
import pytest
from helpers import assert_mean, make_run, plan_of, started

from poreswim.media.build import build_medium
from poreswim.media.medium import load_medium, save_medium
from poreswim.media.spheres import Spheres
from poreswim.model.rod import Rod
from poreswim.study.preflight import preflight
from poreswim.support import limits
from poreswim.support.errors import InputError

RANDOM = np.random.default_rng(3)
BOX = np.array([50.0, 30.0, 40.0])
CENTRES = (RANDOM.random((150, 3)) * BOX).round(4)
RADII = RANDOM.uniform(1.5, 6, 150).round(4)
BOX_KEY = "box: [50 um, 30 um, 40 um]"


def planned(keys, more=""):
    return plan_of(f"media: {{m: {{{keys}}}}}\nsweeps: [{{name: a, media: [m], swimmers: [straight]}}]\n{more}")


def built(keys):
    medium = planned(keys).media["m"]
    return build_medium(medium.recipe_of(medium.geometry_of(1), 1))


def write_table(header, *columns):
    np.savetxt("a.csv", np.column_stack(columns), delimiter=",", header=header, comments="")


def dump(titles, rows, scale=1.0):
    bounds = "".join(f"{-edge / 2 * scale} {edge / 2 * scale}\n" for edge in BOX)
    head = f"ITEM: TIMESTEP\n0\nITEM: NUMBER OF ATOMS\n{len(rows)}\nITEM: BOX BOUNDS pp pp pp\n{bounds}"
    return f"{head}ITEM: ATOMS {titles}\n" + "".join(" ".join(map(str, row)) + "\n" for row in rows)


@pytest.mark.parametrize(
    "title, values",
    [
        ("radius", RADII),
        ("diameter", 2 * RADII),
        ("EqDiameter", 2 * RADII),
        ("Volume", 4 / 3 * np.pi * RADII**3),
        ("Radius [mm]", RADII / 1000),
    ],
)
def test_any_usual_column_gives_the_radii(title, values, here):
    write_table(f"x (um),y (um),z (um),{title}", CENTRES, values)
    medium = built(f"centres: a.csv, {BOX_KEY}")
    assert medium.radii == pytest.approx(RADII) and medium.box_edges == pytest.approx(BOX)


@pytest.mark.parametrize(
    "titles, columns, scale, keys",
    [
        ("x y z radius", (CENTRES - BOX / 2, RADII), 1, ""),
        ("xs ys zs diameter", (CENTRES / BOX, 2 * RADII), 1, ""),
        ("x y z radius", ((CENTRES - BOX / 2) * 1e-6, RADII * 1e-6), 1e-6, ", length_unit: m"),
    ],
)
def test_a_dump_gives_its_last_frame_and_its_box(titles, columns, scale, keys, here):
    rows = np.column_stack(columns)
    (here / "a.dump").write_text(dump(titles, rows[:5], scale) + dump(titles, rows, scale))
    points = RANDOM.random((200, 3)) * BOX
    assert built(f"centres: a.dump{keys}").clearance(points) == pytest.approx(
        Spheres(CENTRES, RADII, BOX).clearance(points)
    )


def test_a_dump_in_metres_or_beyond_the_limit_is_refused(here, monkeypatch):
    (here / "a.dump").write_text(dump("x y z radius", np.column_stack([CENTRES, RADII]) * 1e-6, 1e-6))
    with pytest.raises(InputError, match="length_unit"):
        planned("centres: a.dump")
    (here / "b.dump").write_text(dump("x y z radius", np.column_stack([CENTRES, RADII])))
    monkeypatch.setattr(limits, "MAX_SPHERES", 100)
    with pytest.raises(InputError, match="limit"):
        planned("centres: b.dump")


def test_a_forgotten_box_is_named_and_a_right_one_is_not(here):
    write_table("x,y,z", CENTRES)
    assert "Set box" in " ".join(preflight(planned("centres: a.csv")))
    assert preflight(planned(f"centres: a.csv, {BOX_KEY}")) == []


def test_a_spread_of_radii_keeps_the_porosity():
    medium = planned("porosity: 0.4, sphere_radius: 5 um, sphere_radius_spread: 1.5 um").media["m"]
    packings = [build_medium(medium.recipe_of(f"replica_{at}", 1)) for at in range(1, 13)]
    radii = np.concatenate([each.radii for each in packings])
    assert_mean(radii, 5)
    assert_mean((radii - 5) ** 2, 1.5**2)
    assert_mean([(each.clearance(RANDOM.random((5000, 3)) * 80) > 0).mean() for each in packings], 0.4)


def test_unequal_spheres_are_stored_whole_and_refused_by_espresso(here):
    medium = Spheres(CENTRES, RADII, BOX)
    save_medium("a.h5", medium, {})
    assert load_medium("a.h5").digest == medium.digest != Spheres(CENTRES, RADII[::-1], BOX).digest
    with pytest.raises(InputError, match="ESPResSo"):
        preflight(planned("spheres: 9, sphere_radius_spread: 1 um", "engine: espresso"))


def test_passive_beads_fill_the_pores_of_unequal_spheres_evenly():
    medium = Spheres(CENTRES, RADII, BOX)
    run = make_run(rod=Rod(1, 0.5, 0, diffusivity=10), agents=640)
    clearance = medium.clearance(started(medium, run).advance(0, np.arange(400, 4000, 200))[0])
    uniform = medium.clearance(RANDOM.random((400_000, 3)) * BOX)
    weight = np.exp(-5 * ((0.5 / np.clip(uniform, 0.3, 0.5)) ** 6 - 1) ** 2)
    assert clearance.min() > 0.38
    assert_mean((clearance < 0.8).mean(axis=0), np.average(uniform < 0.8, weights=weight))
