"""Solve for a flow or an attractant in one geometry."""

from poreswim.jobs.execute import execute
from poreswim.jobs.script import running

with running() as task:
    execute(task)
