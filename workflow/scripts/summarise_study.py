"""Write the page that shows the whole study."""

from poreswim.jobs.script import running

with running() as task:
    from poreswim.figures.summary import write_summary

    tables = {path: path for path in task.settings["tables"]}
    write_summary(tables, task.settings["study"], task.output, **task.settings["content"])
