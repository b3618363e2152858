"""Tabulate each swimmer's synthetic tracks beside the measured ones."""

from poreswim.jobs.script import running

with running() as task:
    from poreswim.analysis.csv_files import write_table
    from poreswim.tracks.experiment import experiment_table
    from poreswim.tracks.reading import read_experiments

    write_table(experiment_table(read_experiments(task.settings["films"]), task.settings["cases"]), task.output)
