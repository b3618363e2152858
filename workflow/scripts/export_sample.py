"""Write a geometry for ParaView."""

from poreswim.jobs.script import running

with running() as task:
    from poreswim.figures.paraview import export_sample
    from poreswim.media.medium import load_medium

    export_sample(load_medium(task.settings["geometry"]), task.output)
