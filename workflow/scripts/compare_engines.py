from poreswim.analysis.crosscheck import crosscheck_table
from poreswim.analysis.csv_files import write_table
from poreswim.logs import job_log

with job_log(snakemake.log[0]):
    write_table(crosscheck_table(snakemake.params.settings["cases"]), snakemake.output.table)
