from poreswim.jobs.frame import running

with running() as task:
    from poreswim.figures.summary import write_summary

    write_summary({path: path for path in task.settings["tables"]}, task.settings["study"], task.output)
