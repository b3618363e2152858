import logging
from pathlib import Path

from poreswim.jobs.frame import running

with running() as task:
    from poreswim.analysis.csv_files import read_table
    from poreswim.observables.crosscheck import confirm_agreement

    verdict = confirm_agreement(read_table(task.settings["table"]))
    logging.getLogger("poreswim").info(verdict)
    Path(task.output).write_text(verdict + "\n")
