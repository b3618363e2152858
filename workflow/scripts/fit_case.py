"""Measure every observable of one swimmer in one medium, over its replicas."""

from poreswim.jobs.execute import execute
from poreswim.jobs.script import running

with running() as task:
    execute(task)
