from poreswim.figures.summary import write_summary
from poreswim.job import job

with job(snakemake.log[0]):
    write_summary(dict(snakemake.input.items()), snakemake.params.settings["study"], snakemake.output.page)
