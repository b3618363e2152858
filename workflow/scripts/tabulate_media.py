from pathlib import Path

from poreswim.jobs.frame import running

with running() as task:
    from poreswim.analysis.csv_files import write_table
    from poreswim.observables.tables import MEDIA_TABLES

    write_table(MEDIA_TABLES[Path(task.output).stem](task.settings["media"]), task.output)
