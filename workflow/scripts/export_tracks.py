import os

from poreswim.engines.tracks import short_tracks
from poreswim.figures.paraview import AGENTS, DURATION, export_tracks
from poreswim.job import job
from poreswim.media.medium import load_medium
from poreswim.run import Run

with job(snakemake.log[0], f"media.{snakemake.wildcards.medium}"):
    medium, run = load_medium(snakemake.input.geometry), Run.from_dict(snakemake.params.settings["run"])
    tracks = short_tracks(medium, run, AGENTS, DURATION, snakemake.params.engine, os.environ.get("PORESWIM_ESPRESSO"))
    export_tracks(medium, *tracks, snakemake.output.tracks)
