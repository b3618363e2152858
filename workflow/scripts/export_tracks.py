from poreswim.jobs.frame import running

with running() as task:
    from poreswim.engines.tracks import short_tracks
    from poreswim.figures.paraview import AGENTS, DURATION, export_tracks
    from poreswim.media.medium import load_medium
    from poreswim.model.run import Run

    medium, run = load_medium(task.settings["geometry"]), Run.from_dict(task.settings["run"])
    tracks = short_tracks(medium, run, AGENTS, DURATION, task.settings["engine"], task.settings["executable"])
    export_tracks(medium, *tracks, task.output)
