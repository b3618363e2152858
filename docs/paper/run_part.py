"""Run the paper study for some of its media, and keep their rows in the tables beside this file.

    python docs/paper/run_part.py n310 n610

A run's seed does not depend on what else a study holds, so the parts add up to the tables of the whole.
"""

import sys
from pathlib import Path

import pandas as pd
import yaml

from poreswim.analysis.csv_files import read_table, write_table
from poreswim.cli.workflow import run_workflow
from poreswim.paper.claims.evidence import Evidence
from poreswim.paper.claims.table import claims_table
from poreswim.study.layout import CASE_TABLES, MEDIA_TABLES
from poreswim.study.reader import read_yaml

KEPT, RESULTS = Path(__file__).parent, Path("results/paper")
STUDY = KEPT / "paper.yaml"
FILES = [f"tables/{name}.csv" for name in (*MEDIA_TABLES, *CASE_TABLES)]


def run(media: list[str]) -> None:
    study = read_yaml(STUDY)
    sweeps = [{**sweep, "media": [name for name in sweep["media"] if name in media]} for sweep in study["sweeps"]]
    RESULTS.mkdir(parents=True, exist_ok=True)
    (RESULTS / "part.yaml").write_text(yaml.safe_dump({**study, "sweeps": [each for each in sweeps if each["media"]]}))
    if status := run_workflow(RESULTS / "part.yaml", RESULTS, [str(RESULTS / file) for file in FILES]):
        sys.exit(status)


def keep(media: list[str]) -> None:
    for file in FILES:
        table = read_table(RESULTS / file)
        if (KEPT / file).exists():
            earlier = read_table(KEPT / file)
            table = pd.concat([earlier[~earlier.medium.isin(media)], table])
        write_table(table.sort_values([key for key in ("sweep", "medium") if key in table], kind="stable"), KEPT / file)
    evidence = Evidence(**{name: read_table(KEPT / f"tables/{name}.csv") for name in Evidence.__annotations__})
    write_table(claims_table(evidence), KEPT / "tables/claims.csv")


if __name__ == "__main__":
    run(sys.argv[1:])
    keep(sys.argv[1:])
