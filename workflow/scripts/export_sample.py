from poreswim.figures.paraview import export_sample
from poreswim.logs import job_log
from poreswim.media.medium import load_medium

with job_log(snakemake.log[0]):
    export_sample(load_medium(snakemake.input.geometry), snakemake.output.sample)
