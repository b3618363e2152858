rule fit_case:
    """MSD, D_eff and turns of one swimmer in one medium, over its replicas."""
    input:
        trajectories=case_trajectories,
    output:
        fit=layout.FIT,
    log:
        "results/{study}/logs/fit_case/{engine}/{medium}/{swimmer}/{replicas}_replicas.log",
    localrule: True
    conda:
        "../envs/environment.yaml"
    resources:
        runtime=runtime_from(fit_cost),
        mem_mb=memory_from(fit_cost),
    params:
        settings=fit_settings,
    script:
        "../workflow/scripts/fit_case.py"


rule tabulate_cases:
    input:
        case_table_inputs,
    output:
        table=report(
            layout.TABLE, caption="../workflow/report/table.rst", category="Tables", labels={"table": "{table}"}
        ),
    log:
        "results/{study}/logs/tabulate/{table}.log",
    wildcard_constraints:
        table="|".join(CASE_TABLES),
    localrule: True
    conda:
        "../envs/environment.yaml"
    params:
        settings=case_table_settings,
    script:
        "../workflow/scripts/tabulate_cases.py"


rule tabulate_media:
    input:
        media_inputs(),
    output:
        table=report(
            layout.TABLE, caption="../workflow/report/table.rst", category="Tables", labels={"table": "{table}"}
        ),
    log:
        "results/{study}/logs/tabulate/{table}.log",
    wildcard_constraints:
        table="|".join(MEDIA_TABLES),
    localrule: True
    conda:
        "../envs/environment.yaml"
    params:
        settings=media_settings(),
    script:
        "../workflow/scripts/tabulate_media.py"


rule tabulate_wall_times:
    """It lies outside tables/, whose files are the same from run to run."""
    input:
        case_table_inputs,
    output:
        table=report(
            "results/{study}/wall_times.csv",
            caption="../workflow/report/wall_times.rst",
            category="Run times",
            labels={"table": "wall_times"},
        ),
    log:
        "results/{study}/logs/tabulate/wall_times.log",
    localrule: True
    conda:
        "../envs/environment.yaml"
    params:
        settings=case_table_settings,
    script:
        "../workflow/scripts/tabulate_cases.py"


rule judge_claims:
    input:
        **{table: f"results/{{study}}/tables/{table}.csv" for table in EVIDENCE},
    output:
        table=report(
            "results/{study}/tables/claims.csv",
            caption="../workflow/report/claims.rst",
            category="Claims",
            labels={"table": "claims"},
        ),
    log:
        "results/{study}/logs/tabulate/claims.log",
    localrule: True
    conda:
        "../envs/environment.yaml"
    params:
        settings={"code": code_fingerprint("tables")},
    script:
        "../workflow/scripts/judge_claims.py"
