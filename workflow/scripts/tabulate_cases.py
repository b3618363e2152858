from pathlib import Path

from poreswim.analysis.csv_files import write_table
from poreswim.analysis.tables import CASE_TABLES
from poreswim.job import job

with job(snakemake.log[0]):
    tabulate = CASE_TABLES[Path(snakemake.output.table).stem]
    write_table(tabulate(snakemake.params.settings["cases"]), snakemake.output.table)
