"""Tabulate how far the two engines differ."""

from poreswim.jobs.script import running

with running() as task:
    from poreswim.analysis.csv_files import write_table
    from poreswim.observables.crosscheck import crosscheck_table

    write_table(crosscheck_table(task.settings["cases"]), task.output)
