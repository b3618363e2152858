from poreswim.figures.data import keep_nearest_slice
from poreswim.logs import job_log

with job_log(snakemake.log[0]):
    keep_nearest_slice(snakemake.params.settings["media"], snakemake.output.slice)
