# Which way of swimming explores a porous material best? See README.md.

from snakemake.utils import min_version

min_version("9.27")


include: "rules/common.smk"


report: "workflow/report/workflow.rst"


onstart:
    lock_study()


rule all:
    default_target: True
    input:
        all_tables,
        all_figures,
        in_results("wall_times.csv", "summary.html"),


rule tables:
    input:
        all_tables,


rule figures:
    input:
        all_figures,


include: "rules/geometry.smk"
include: "rules/simulation.smk"
include: "rules/analysis.smk"
include: "rules/figures.smk"
include: "rules/crosscheck.smk"
