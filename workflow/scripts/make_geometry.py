import logging
from pathlib import Path

from poreswim.jobs.frame import running

with running() as task:
    from poreswim.media.build import build_medium
    from poreswim.media.medium import save_medium

    recipe = task.settings["recipe"]
    if task.settings["preview"]:
        from poreswim.figures.preview import save_preview

        preview = Path(task.output).with_name("preview.png")
        save_preview(recipe, preview)
        logging.getLogger("poreswim").info(f"slices are in {preview}")
    save_medium(task.output, build_medium(recipe), recipe)
