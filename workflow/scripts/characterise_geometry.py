"""Measure a geometry's porosity, pore sizes and connectedness."""

from poreswim.jobs.execute import execute
from poreswim.jobs.script import running

with running() as task:
    execute(task)
