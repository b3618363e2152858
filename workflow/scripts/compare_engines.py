from poreswim.analysis.crosscheck import crosscheck_table
from poreswim.analysis.csv_files import write_table
from poreswim.job import job

with job(snakemake.log[0]):
    write_table(crosscheck_table(snakemake.params.settings["cases"]), snakemake.output.table)
