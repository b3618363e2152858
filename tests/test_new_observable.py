"""The example in docs/architecture.md, pasted into a copy of the project."""

import re
import sys

import pandas as pd
import pytest
from helpers import ROOT, call, copy_of_the_project

STUDY = """
study: s
simulation: {agents: 50, warmup: 0 s, duration: 0.1 s}
media: {bulk: {spheres: 0}}
sweeps: [{name: a, media: [bulk], swimmers: [straight], replicas: 2}]
"""


@pytest.mark.slow
def test_one_file_and_one_line_give_a_new_table(tmp_path, monkeypatch):
    section = (ROOT / "docs/architecture.md").read_text(encoding="utf-8").split("## A new observable")[1]
    module, line = re.findall("(?s)```(?:python|text)\n(.*?)```", section)[:2]
    project = copy_of_the_project(tmp_path / "project", monkeypatch)
    (project / "src/poreswim/observables/reach.py").write_text(module, encoding="utf-8")
    registry = project / "src/poreswim/observables/registry.py"
    registry.write_text(registry.read_text().replace("_CLASSES = (\n", f"_CLASSES = (\n{line}"))
    (tmp_path / "study.yaml").write_text(STUDY)
    call(
        sys.executable,
        "-c",
        "from poreswim.cli.app import main; main()",
        "run",
        "study.yaml",
        "reach.csv",
        cwd=tmp_path,
    )
    (row,) = pd.read_csv(tmp_path / "results/s/tables/reach.csv").itertuples()
    assert row.swimmer == "straight" and 0.85 * 2.8 < row.reach_um < 1.05 * 2.8 and row.reach_sem_um > 0
