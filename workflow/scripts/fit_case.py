from poreswim.analysis.case import analyse_case
from poreswim.logs import job_log

with job_log(snakemake.log[0]):
    analyse_case(snakemake.input.trajectories, snakemake.params.settings["window"]).save(snakemake.output.fit)
