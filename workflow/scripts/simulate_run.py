"""Simulate one swimmer in one geometry with one seed."""

from poreswim.jobs.execute import execute
from poreswim.jobs.script import running

with running() as task:
    execute(task)
