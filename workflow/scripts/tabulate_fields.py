"""Write the table of permeabilities or of tortuosities."""

from poreswim.jobs.execute import execute
from poreswim.jobs.script import running

with running() as task:
    execute(task)
