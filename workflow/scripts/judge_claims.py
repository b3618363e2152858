from poreswim.analysis.claims.evidence import Evidence
from poreswim.analysis.claims.table import claims_table
from poreswim.analysis.csv_files import read_table, write_table
from poreswim.job import job

with job(snakemake.log[0]):
    evidence = Evidence(**{name: read_table(path) for name, path in snakemake.input.items()})
    write_table(claims_table(evidence), snakemake.output.table)
