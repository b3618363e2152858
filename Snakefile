# Which way of swimming explores a porous material best? See README.md.

from snakemake.utils import min_version

min_version("9.27")


include: "rules/common.smk"


report: "workflow/report/workflow.rst"


include: "rules/geometry.smk"
include: "rules/simulation.smk"
include: "rules/analysis.smk"
include: "rules/paper.smk"
include: "rules/experiments.smk"
include: "rules/figures.smk"
include: "rules/exports.smk"
include: "rules/crosscheck.smk"


TABLES = (catalog.table_files, catalog.warning_files, paper.claim_files, experiments.table_files)
FIGURES = (pictures.figure_files, paper.figure_files, experiments.figure_files)


rule all:
    default_target: True
    input:
        SESSION.files(*TABLES, *FIGURES, catalog.page_files),


rule tables:
    input:
        SESSION.files(*TABLES),


rule figures:
    input:
        SESSION.files(*FIGURES),
