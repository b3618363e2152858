"""Write a few short tracks for ParaView."""

from poreswim.jobs.script import running

with running() as task:
    from poreswim.engines.tracks import short_tracks
    from poreswim.fields.environment import Environment
    from poreswim.figures.paraview import AGENTS, DURATION, export_tracks
    from poreswim.media.medium import load_medium
    from poreswim.model.run import Run

    medium = load_medium(task.settings["geometry"])
    run = Run.from_dict(task.settings["run"])
    environment = Environment.stored(medium, task.settings["conditions"], task.settings["solutions"])
    tracks = short_tracks(environment, run, AGENTS, DURATION, task.settings["engine"], task.settings["executable"])
    export_tracks(medium, *tracks, task.output)
