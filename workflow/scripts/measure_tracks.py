"""Tabulate the MSD of the measured tracks."""

import logging

from poreswim.jobs.script import running

with running() as task:
    from poreswim.analysis.csv_files import write_table
    from poreswim.tracks.biases import find_biases
    from poreswim.tracks.measures import Method
    from poreswim.tracks.reading import read_experiments
    from poreswim.tracks.results import measured_msd_table

    experiments = read_experiments(task.settings["films"])
    for medium, films in experiments.items():
        for warning in find_biases(films, Method.of(films)).warnings():
            logging.getLogger("poreswim").info(f"the experiment in {medium}: {warning}")
    write_table(measured_msd_table(experiments), task.output)
