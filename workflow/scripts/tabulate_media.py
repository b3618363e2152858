from poreswim.analysis.csv_files import write_table
from poreswim.analysis.tables import MEDIA_TABLES
from poreswim.job import job

with job(snakemake.log[0]):
    write_table(MEDIA_TABLES[snakemake.wildcards.table](snakemake.params.settings["media"]), snakemake.output.table)
