"""Write a geometry for ParaView."""

from poreswim.jobs.script import running

with running() as task:
    from poreswim.fields.registry import SOLVED
    from poreswim.fields.solving.solution import Solution
    from poreswim.figures.paraview import export_sample
    from poreswim.media.medium import load_medium

    fields = {stem: (SOLVED[kind], Solution.load(file)) for kind, stem, file in task.settings["solutions"]}
    export_sample(load_medium(task.settings["geometry"]), task.output, fields)
