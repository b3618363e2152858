rule compare_engines:
    input:
        crosscheck_inputs,
    output:
        table="results/{study}/tables/crosscheck.csv",
    log:
        "results/{study}/logs/tabulate/crosscheck.log",
    localrule: True
    conda:
        "../envs/environment.yaml"
    params:
        settings=crosscheck_settings,
    script:
        "../workflow/scripts/compare_engines.py"


rule crosscheck:
    """Fails if the engines disagree. The table and the figure stay, to show where."""
    input:
        table="results/crosscheck/tables/crosscheck.csv",
        figure="results/crosscheck/figures/crosscheck.png",
    output:
        verdict="results/crosscheck/verdict.txt",
    log:
        "results/crosscheck/logs/crosscheck.log",
    localrule: True
    conda:
        "../envs/environment.yaml"
    script:
        "../workflow/scripts/judge_crosscheck.py"
