import os

from poreswim.analysis.csv_files import write_table
from poreswim.figures.data import free_trajectories
from poreswim.job import job
from poreswim.run import Run

settings = snakemake.params.settings
with job(snakemake.log[0]):
    runs = {name: Run.from_dict(run) for name, run in settings["runs"].items()}
    write_table(
        free_trajectories(runs, settings["engine"], os.environ.get("PORESWIM_ESPRESSO")),
        snakemake.output.table,
    )
