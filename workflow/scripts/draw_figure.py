from pathlib import Path

from poreswim.figures.draw import draw_figure
from poreswim.figures.source import Source
from poreswim.job import job
from poreswim.physics.rod import Rod

with job(snakemake.log[0]):
    source = Source(Path(snakemake.output.pdf).parents[1], Rod(**snakemake.params.settings["rod"]))
    draw_figure(snakemake.wildcards.figure, source, snakemake.output)
