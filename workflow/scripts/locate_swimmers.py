"""Keep a few tracks of each swimmer in one medium, and a map of its occupancy."""

from poreswim.jobs.script import running

with running() as task:
    from poreswim.figures.whereabouts import keep_whereabouts
    from poreswim.media.medium import load_medium

    settings = task.settings
    keep_whereabouts(settings["medium"], load_medium(settings["geometry"]), settings["swimmers"], task.output)
