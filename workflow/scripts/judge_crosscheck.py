import logging
from pathlib import Path

from poreswim.jobs.frame import running

with running() as task:
    from poreswim.analysis.crosscheck import confirm_agreement
    from poreswim.analysis.csv_files import read_table

    verdict = confirm_agreement(read_table(task.settings["table"]))
    logging.getLogger("poreswim").info(verdict)
    Path(task.output).write_text(verdict + "\n")
