"""Place the spheres or pillars, or turn an image into walls."""

from poreswim.jobs.execute import execute
from poreswim.jobs.script import running

with running() as task:
    execute(task)
