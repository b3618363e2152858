from poreswim.analysis.case import analyse_case
from poreswim.job import job

with job(snakemake.log[0]):
    analyse_case(snakemake.input.trajectories, snakemake.params.settings["window"]).save(snakemake.output.fit)
