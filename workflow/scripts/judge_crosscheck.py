"""Write the verdict of the cross-check, or fail if the engines disagree."""

from pathlib import Path

from poreswim.jobs.script import running

with running() as task:
    from poreswim.analysis.csv_files import read_table
    from poreswim.observables.crosscheck import confirm_agreement

    verdict = confirm_agreement(read_table(task.settings["table"]))
    Path(task.output).write_text(verdict + "\n")
