"""The examples in the docstrings of the Python interface."""

import doctest
import shutil

import numpy as np
import pandas as pd
import pytest
from helpers import DATA, make_run, started

import poreswim
from poreswim.media.pillars import Pillars

SLOW = {"FittedSwimmer"}


@pytest.fixture
def example_files(here):
    """What the examples take for granted: a study's results, and a table of tracks."""
    shutil.copytree(DATA / "format_1/study/results/old/tables", here / "results/old/tables")
    chip = Pillars(np.zeros((0, 2)), 1.0, (50.0, 50.0), 5.0)
    paths = started(chip, make_run("run_and_reverse", agents=64)).advance(0, np.arange(200, 3200, 10))[0]
    frame, cell = np.indices(paths.shape[:2]).reshape(2, -1)
    x, y = paths[frame, cell, :2].T / 0.5
    pd.DataFrame({"cell": cell, "frame": frame, "x": x, "y": y}).to_csv("cells.csv", index=False)


@pytest.mark.filterwarnings("ignore::poreswim.PoreswimWarning")
@pytest.mark.parametrize(
    "name", [pytest.param(name, marks=pytest.mark.slow) if name in SLOW else name for name in poreswim.__all__]
)
def test_each_public_name_has_an_example_that_runs(name, example_files):
    public = getattr(poreswim, name)
    runner = doctest.DocTestRunner(optionflags=doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE)
    for test in doctest.DocTestFinder().find(public, name):
        runner.run(test)
    assert runner.tries and not runner.failures
    if not isinstance(public, type):
        assert "Parameters\n" in public.__doc__ and "Returns\n" in public.__doc__
