"""Draw one figure, in every format."""

from importlib import import_module
from pathlib import Path

from poreswim.jobs.script import running

with running() as task:
    from poreswim.figures.source import Source
    from poreswim.model.rod import Rod
    from poreswim.plotting.style import save_figure

    source = Source(Path(task.output).parents[1], Rod(**task.settings["rod"]), files=task.settings["files"])
    save_figure(import_module(task.settings["module"]).draw(source, **task.settings["options"]), task.outputs)
