"""Keep the slice through the medium that figure 2 shows."""

from poreswim.jobs.script import running

with running() as task:
    from poreswim.paper.figure_data import keep_nearest_slice

    keep_nearest_slice(task.settings["media"], task.output)
