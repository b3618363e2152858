"""The lower bounds in pyproject.toml, installed together."""

import re
import sys
import tomllib

import numpy as np
import pytest
import tifffile
from helpers import ROOT, call

from poreswim.media.spheres import Spheres

STUDY = """
study: low
agent: {speed: 0.028 mm/s}
simulation: {agents: 8, warmup: 0 s, duration: 10 s}
media: {rock: {spheres: 8, box: 20 um}, scan: {image: scan.tif, voxel_size: 0.5 um, pore_labels: [1]}}
sweeps: [{name: pore_size, media: [rock, scan], swimmers: [run_and_reverse, run_and_tumble], replicas: 2}]
"""


@pytest.mark.lowest
def test_a_study_runs_with_the_lowest_versions(tmp_path):
    required = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]["dependencies"]
    lowest = [re.sub(r">=([^,]+).*", r"==\1", each) for each in required]
    assert all("==" in each for each in lowest)
    call(sys.executable, "-m", "venv", "low", cwd=tmp_path)
    programs = tmp_path / "low" / "bin"
    call(programs / "pip", "install", "--quiet", "--no-compile", ROOT, *lowest, cwd=tmp_path)
    (tmp_path / "study.yaml").write_text(STUDY)
    tifffile.imwrite(tmp_path / "scan.tif", Spheres.random(8, box=20).pore_mask(40).astype(np.uint8))
    for arguments in (["--help"], ["rank", "--help"], ["schema"], ["check", "study.yaml"]):
        call(programs / "poreswim", *arguments, cwd=tmp_path)
    assert "The results are in" in call(programs / "poreswim", "run", "study.yaml", "all", "paraview", cwd=tmp_path)
