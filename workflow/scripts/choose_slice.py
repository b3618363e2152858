from poreswim.figures.data import keep_nearest_slice
from poreswim.job import job

with job(snakemake.log[0]):
    keep_nearest_slice(snakemake.params.settings["media"], snakemake.output.slice)
