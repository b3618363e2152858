from importlib import import_module
from pathlib import Path

from poreswim.jobs.frame import running

with running() as task:
    from poreswim.figures.source import Source
    from poreswim.figures.style import save_figure
    from poreswim.model.rod import Rod

    source = Source(Path(task.output).parents[1], Rod(**task.settings["rod"]))
    save_figure(import_module(task.settings["module"]).draw(source, **task.settings["options"]), task.outputs)
