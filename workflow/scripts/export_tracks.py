from poreswim.jobs.frame import running

with running() as task:
    from poreswim.engines.tracks import short_tracks
    from poreswim.fields.conditions import Conditions
    from poreswim.fields.environment import Environment
    from poreswim.figures.paraview import AGENTS, DURATION, export_tracks
    from poreswim.media.medium import load_medium
    from poreswim.model.run import Run

    medium, run = load_medium(task.settings["geometry"]), Run.from_dict(task.settings["run"])
    environment = Environment(medium, Conditions.from_dict(task.settings.get("conditions", {})))
    tracks = short_tracks(environment, run, AGENTS, DURATION, task.settings["engine"], task.settings["executable"])
    export_tracks(medium, *tracks, task.output)
