rule fit_case:
    """MSD, D_eff and turns of one swimmer in one medium, over its replicas."""
    input:
        FIT.inputs,
    output:
        fit=layout.FIT,
    log:
        "results/{study}/logs/fit_case/{engine}/{medium}/{swimmer}/{replicas}_replicas.log",
    localrule: True
    conda:
        CONDA_ENVIRONMENT
    resources:
        runtime=FIT.runtime,
        mem_mb=FIT.memory,
    params:
        command=FIT.command("fit_case.py"),
    shell:
        RUN


rule tabulate_cases:
    input:
        TABLE.inputs,
    output:
        table=report(
            layout.TABLE, caption="../workflow/report/table.rst", category="Tables", labels={"table": "{table}"}
        ),
    log:
        "results/{study}/logs/tabulate/{table}.log",
    wildcard_constraints:
        table="|".join(layout.CASE_TABLES),
    localrule: True
    conda:
        CONDA_ENVIRONMENT
    params:
        command=TABLE.command("tabulate_cases.py"),
    shell:
        RUN


rule tabulate_media:
    input:
        TABLE.inputs,
    output:
        table=report(
            layout.TABLE, caption="../workflow/report/table.rst", category="Tables", labels={"table": "{table}"}
        ),
    log:
        "results/{study}/logs/tabulate/{table}.log",
    wildcard_constraints:
        table="|".join(layout.MEDIA_TABLES),
    localrule: True
    conda:
        CONDA_ENVIRONMENT
    params:
        command=TABLE.command("tabulate_media.py"),
    shell:
        RUN


rule tabulate_warnings:
    """Those from before the runs, so that they stay with the tables."""
    input:
        WARNINGS.inputs,
    output:
        table=report(
            layout.WARNINGS,
            caption="../workflow/report/warnings.rst",
            category="Tables",
            labels={"table": "warnings"},
        ),
    log:
        "results/{study}/logs/tabulate/warnings.log",
    localrule: True
    conda:
        CONDA_ENVIRONMENT
    params:
        command=WARNINGS.command("tabulate_warnings.py"),
    shell:
        RUN


rule tabulate_wall_times:
    """It lies outside tables/, whose files are the same from run to run."""
    input:
        WALL_TIMES.inputs,
    output:
        table=report(
            layout.WALL_TIMES,
            caption="../workflow/report/wall_times.rst",
            category="Run times",
            labels={"table": "wall_times"},
        ),
    log:
        "results/{study}/logs/tabulate/wall_times.log",
    localrule: True
    conda:
        CONDA_ENVIRONMENT
    params:
        command=WALL_TIMES.command("tabulate_cases.py"),
    shell:
        RUN
