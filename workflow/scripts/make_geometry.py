from pathlib import Path

from poreswim.job import job
from poreswim.media.build import build_medium
from poreswim.media.medium import save_medium

recipe = snakemake.params.settings["recipe"]
with job(snakemake.log[0], f"media.{snakemake.wildcards.medium}") as log:
    if "image" in recipe and "wall" not in recipe:
        from poreswim.figures.preview import save_preview

        preview = Path(snakemake.output.geometry).with_name("preview.png")
        log.info(f"{save_preview(recipe, preview)}; slices are in {preview}")
    save_medium(snakemake.output.geometry, build_medium(recipe), recipe)
