rule compare_engines:
    input:
        COMPARISON.inputs,
    output:
        table="results/{study}/tables/crosscheck.csv",
    log:
        "results/{study}/logs/tabulate/crosscheck.log",
    localrule: True
    conda:
        CONDA_ENVIRONMENT
    params:
        command=COMPARISON.command("compare_engines.py"),
    shell:
        RUN


rule crosscheck:
    """Fails if the engines disagree. The table and the figure stay, to show where."""
    input:
        VERDICT.inputs,
    output:
        verdict=layout.VERDICT.format(study=CROSSCHECK),
    log:
        "results/crosscheck/logs/crosscheck.log",
    localrule: True
    conda:
        CONDA_ENVIRONMENT
    params:
        command=VERDICT.command("judge_crosscheck.py"),
    shell:
        RUN
