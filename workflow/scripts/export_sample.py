from poreswim.figures.paraview import export_sample
from poreswim.job import job
from poreswim.media.medium import load_medium

with job(snakemake.log[0]):
    export_sample(load_medium(snakemake.input.geometry), snakemake.output.sample)
