"""Find ESPResSo, check its version and features, and write down the version."""

from pathlib import Path

from poreswim.jobs.script import running

with running() as task:
    from poreswim.engines.espresso.process import installed_version

    Path(task.output).write_text(installed_version(task.settings["executable"]) + "\n")
