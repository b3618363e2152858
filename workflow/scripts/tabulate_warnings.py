"""Keep the warnings from before the runs with the tables."""

from poreswim.jobs.script import running

with running() as task:
    from poreswim.analysis.csv_files import write_warnings

    write_warnings(task.settings["warnings"], task.output)
