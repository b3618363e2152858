"""Judge the paper's claims by this study's tables."""

from poreswim.jobs.script import running

with running() as task:
    from poreswim.analysis.csv_files import read_table, write_table
    from poreswim.paper.claims.evidence import Evidence
    from poreswim.paper.claims.table import claims_table

    evidence = Evidence(**{name: read_table(path) for name, path in task.settings["tables"].items()})
    write_table(claims_table(evidence), task.output)
