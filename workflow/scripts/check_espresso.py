import os
from pathlib import Path

from poreswim.engines.espresso.process import installed_version
from poreswim.job import job

with job(snakemake.log[0]):
    Path(snakemake.output.version).write_text(installed_version(os.environ.get("PORESWIM_ESPRESSO")) + "\n")
