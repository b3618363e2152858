from poreswim.jobs.frame import running

with running() as task:
    from poreswim.figures.whereabouts import keep_whereabouts
    from poreswim.media.medium import load_medium

    settings = task.settings
    keep_whereabouts(settings["medium"], load_medium(settings["geometry"]), settings["swimmers"], task.output)
