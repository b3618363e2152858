import os

from poreswim.engines.simulate import simulate
from poreswim.job import job
from poreswim.media.medium import load_medium
from poreswim.run import Run

with job(snakemake.log[0], "media.{medium}, {swimmer}, replica {replica}".format(**snakemake.wildcards)):
    simulate(
        load_medium(snakemake.input.geometry),
        Run.from_dict(snakemake.params.settings["run"]),
        snakemake.output.trajectory,
        engine=snakemake.wildcards.engine,
        threads=snakemake.threads,
        checkpoint_every=float(os.environ["PORESWIM_CHECKPOINT_EVERY"]),
        executable=os.environ.get("PORESWIM_ESPRESSO"),
    )
