from poreswim.analysis.case import analyse_case
from poreswim.job import job
from poreswim.media.scales import Scales

settings = snakemake.params.settings
with job(snakemake.log[0]):
    scales = settings["scales"] and Scales(**settings["scales"])
    analyse_case(snakemake.input.trajectories, settings["window"], scales).save(snakemake.output.fit)
