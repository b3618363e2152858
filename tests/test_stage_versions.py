"""A change in any stage's numbers needs a decision: are stored results still good?

If they change by more than their noise, raise the stage's entry in `poreswim.support.identity.VERSIONS`. Either way,
then record the new numbers with `python tests/test_stage_versions.py`.
"""

import ast
import json
import tempfile
import zlib
from pathlib import Path

import numpy as np
import pytest
from helpers import DATA, PATTERNS, make_run, measure, started

from poreswim.fields.attractant import Attractant
from poreswim.fields.environment import Environment
from poreswim.fields.flow import Flow
from poreswim.fields.settling import Settling
from poreswim.fields.solving.solution import Problem
from poreswim.media.build import build_medium
from poreswim.media.characterise import characterise
from poreswim.media.distance_field import WALLS, voxel_medium
from poreswim.media.masks import Mask
from poreswim.media.pillars import Pillars
from poreswim.media.spheres import Spheres
from poreswim.model.rod import Rod
from poreswim.observables.case import analyse_case
from poreswim.observables.spreading.window import choose_window, wanted_start
from poreswim.support.identity import VERSIONS
from poreswim.support.provenance import PACKAGE

RECORD = DATA / "stage_numbers.json"
SPHERES = Spheres.random(20, box=18)
PILLARS = Pillars(np.array([[4.0, 4.0]]), 3.0, (8.0, 8.0), 3.0)
MASK = Mask.of(np.hypot(*(np.indices((32, 32)) - 15.5)) > 12, 0.25, depth=3.0)
REAL_CELL = Rod(2.5, 0.45, 20, rotational_diffusivity=0.1, speed_spread=4, wall_speed=0.5, diffusivity=0.2)


def image():
    with tempfile.TemporaryDirectory() as folder:
        np.save(path := Path(folder, "a.npy"), SPHERES.pore_mask(36))
        recipes = [
            {"image": str(path), "pore_labels": [1], "voxel_size": edge, "wall": wall, "periodic": edge < 1}
            for edge in (0.25, 1)
            for wall in WALLS
        ]
        fields = [build_medium(recipe).distance.astype(float) for recipe in recipes]
    return [value for field in fields for value in (field.mean(), field.std(), field[3, 17, 30])]


def characterisation():
    found = [characterise(SPHERES, voxel_size=0.5), characterise(voxel_medium(SPHERES.pore_mask(36), 0.5))]
    found += [characterise(chip, REAL_CELL) for chip in (PILLARS, MASK)]
    names = ("porosity", "pore_radius", "connected_fraction", "small_pore_fraction", "closed_start_fraction")
    return [getattr(each, name) for each in found for name in names]


def native():
    """Short enough for rounding not to grow. Quick patterns pass through all their phases."""
    from poreswim.study.patterns import built_in_pattern

    quick = [built_in_pattern(name, run_time="0.02 s") for name in PATTERNS[1:4]]
    quick.append(built_in_pattern("reverse_when_stuck", memory="0.02 s"))
    media = (SPHERES, voxel_medium(SPHERES.pore_mask(36), 0.5, True))
    cases = [(medium, make_run(pattern, agents=32)) for medium in media for pattern in quick]
    cases += [(chip, make_run(quick[1], agents=32)) for chip in (PILLARS, MASK)]
    cases += [(medium, make_run(quick[1], REAL_CELL, agents=32)) for medium in (SPHERES, PILLARS)]
    cases.append((Environment.of(SPHERES, Settling("-z", 5)), make_run(quick[0], agents=32)))
    poses = [started(medium, run).advance(0, np.array([0, 16])) for medium, run in cases]
    return [float(np.abs(each[1] - each[0]).mean()) for pose in poses for each in pose]


def solved(kind):
    solutions = [kind.solve(medium, Problem(kind.NAME, 0, 0.5)) for medium in (SPHERES, PILLARS)]
    return [value for each in solutions for value in (each.facts[kind.FACTS[0]], np.abs(each.values).mean())]


def flow():
    return solved(Flow)


def attractant():
    return solved(Attractant)


def fit():
    from poreswim.observables.spreading import faces, verdict

    results = [analyse_case([DATA / "format_1" / "trajectory.h5md"], window) for window in ((1, 4), None)]
    numbers = [value for each in results for value in (each.d_eff, each.exponent, each.msd.sum(), len(each.note))]
    for run in (make_run(name, rod, duration=2000) for name in PATTERNS for rod in (Rod(), Rod(10, 4, 100))):
        numbers += [*choose_window(run, SPHERES.scales), wanted_start(run, SPHERES.scales)]
    with tempfile.TemporaryDirectory() as folder:
        in_a_chip = make_run("run_and_tumble", REAL_CELL, agents=32, duration=0.1)  # too short for rounding to grow
        numbers.append(float(f"{measure(PILLARS, in_a_chip, Path(folder), (0.01, 0.04)).d_eff:.2g}"))
    numbers += [*choose_window(make_run("run_and_tumble", REAL_CELL, duration=2000), PILLARS.scales)]
    return numbers + [
        value for module in (verdict, faces) for value in vars(module).values() if isinstance(value, float)
    ]


def espresso():
    """Its numbers need ESPResSo, so its names and constants stand in for them."""
    sources = [PACKAGE / "engines/espresso/engine.py", *sorted(PACKAGE.glob("engines/espresso/inside/*.py"))]
    nodes = [node for source in sources for node in ast.walk(ast.parse(source.read_text(encoding="utf-8")))]
    words = [node.attr for node in nodes if isinstance(node, ast.Attribute)]
    words += [repr(node.value) for node in nodes if isinstance(node, ast.Constant) and not isinstance(node.value, str)]
    words += [type(node).__name__ for node in nodes if isinstance(node, ast.operator | ast.cmpop)]
    return [float(digit) for digit in str(zlib.crc32(" ".join(sorted(words)).encode()))]


def numbers_of(stage):
    return {"version": VERSIONS[stage], "numbers": [float(f"{value:.7g}") for value in globals()[stage]()]}


@pytest.mark.xdist_group("porespy")
@pytest.mark.parametrize("stage", VERSIONS)
def test_a_stages_numbers_are_those_of_its_version(stage):
    recorded, found = json.loads(RECORD.read_text())[stage], numbers_of(stage)
    tolerance = 1e-3 if stage in ("native", "flow", "attractant") else 1e-5  # another CPU rounds differently
    assert found == {"version": recorded["version"], "numbers": pytest.approx(recorded["numbers"], tolerance)}, __doc__


if __name__ == "__main__":
    RECORD.write_text(json.dumps({stage: numbers_of(stage) for stage in VERSIONS}) + "\n")
