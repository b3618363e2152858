from pathlib import Path

from poreswim.analysis.crosscheck import confirm_agreement
from poreswim.analysis.csv_files import read_table
from poreswim.job import job

with job(snakemake.log[0], snakemake.input.table) as log:
    verdict = confirm_agreement(read_table(snakemake.input.table))
    log.info(verdict)
    Path(snakemake.output.verdict).write_text(verdict + "\n")
