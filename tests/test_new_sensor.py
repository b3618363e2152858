"""The example in docs/architecture.md, pasted into a copy of the package."""

import os
import re
import shutil
import sys

import pytest
from helpers import ROOT, call

PROGRAM = """
import json, sys
import numpy as np
from helpers import FREE, make_run, plan_of, started
from poreswim.motility import reference
from poreswim.motility.free_space import free_spreading
from poreswim.study.schema import json_schema

assert "beyond" in json.dumps(json_schema()) and "| `distance` | `beyond` |" in reference.tables()[-1]
plan = plan_of(sys.argv[1] + "sweeps: [{name: a, media: [bulk], swimmers: [measured_runs]}]")
run = make_run(plan.cases[0].swimmer.pattern, agents=16)
assert free_spreading(run.pattern, 28, 0.4).persistence < 10 / 28

engine = started(FREE, run)
last_turn = engine.advance(0, np.array([0]))[0][0]
backwards = np.zeros(16, bool)
lengths = []
for now in range(400):
    positions = engine.advance(now, np.array([now, now + 1]))[0][0]
    reversed_now = (engine.state().minds.agents["speed"] < 0) != backwards
    lengths += list(np.linalg.norm(positions - last_turn, axis=1)[reversed_now])
    last_turn = np.where(reversed_now[:, None], positions, last_turn)
    backwards ^= reversed_now
print(len(lengths), min(lengths), max(lengths))
"""


@pytest.mark.slow
def test_the_example_sensor_reverses_cells_after_its_distance(tmp_path):
    section = (ROOT / "docs" / "architecture.md").read_text(encoding="utf-8").split("## A new sensor")[1]
    code, study = (re.search(f"(?s)```{language}\n(.*?)```", section)[1] for language in ("python", "yaml"))
    shutil.copytree(ROOT / "src" / "poreswim", tmp_path / "poreswim")
    with (tmp_path / "poreswim" / "motility" / "sensors.py").open("a", encoding="utf-8") as sensors:
        sensors.write(f"\n\n{code}")
    paths = {"PYTHONPATH": f"{tmp_path}{os.pathsep}{ROOT / 'tests'}", "PORESWIM_CACHE": str(tmp_path / "cache")}
    printed = call(sys.executable, "-c", PROGRAM, study, cwd=tmp_path, env=os.environ | paths)
    count, shortest, longest = map(float, printed.split()[-3:])
    assert count >= 4 * 16
    assert 10 - 1e-4 < shortest <= longest < 10 + 2 * 28 * 0.005  # it looks once in a control interval
