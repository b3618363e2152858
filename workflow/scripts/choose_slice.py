from poreswim.jobs.frame import running

with running() as task:
    from poreswim.paper.figure_data import keep_nearest_slice

    keep_nearest_slice(task.settings["media"], task.output)
