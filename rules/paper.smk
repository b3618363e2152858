rule judge_claims:
    """A verdict on each of the paper's claims."""
    input:
        tables=CLAIMS.reads(rules.tabulate_cases.output.table, rules.tabulate_media.output.table),
    output:
        table=report(
            "results/{study}/tables/claims.csv",
            caption="../workflow/report/claims.rst",
            category="Claims",
            labels={"table": "claims"},
        ),
    log:
        "results/{study}/logs/tabulate/claims.log",
    wildcard_constraints:
        study=STUDIES,
    localrule: True
    conda:
        CONDA_ENVIRONMENT
    params:
        identity=CLAIMS.identity,
        script=CLAIMS.script,
    shell:
        "{params.script} --tables {input.tables:q} --output {output:q} --log {log:q}"


rule choose_slice:
    """The slice for figure 2."""
    input:
        pores=SLICE.reads(rules.characterise_geometry.output.characterisation),
    output:
        slice="results/{study}/figure_data/slice.npz",
    log:
        "results/{study}/logs/choose_slice.log",
    wildcard_constraints:
        study=STUDIES,
    localrule: True
    conda:
        CONDA_ENVIRONMENT
    params:
        identity=SLICE.identity,
        script=SLICE.script,
    shell:
        "{params.script} --pores {input.pores:q} --output {output:q} --log {log:q}"


rule trace_examples:
    """Four single swimmers for 20 s each, for figure 3."""
    input:
        espresso=ancient(EXAMPLES.reads(rules.check_espresso.output.version)),
    output:
        table="results/{study}/figure_data/free_trajectories.csv",
    log:
        "results/{study}/logs/trace_examples.log",
    wildcard_constraints:
        study=STUDIES,
    conda:
        CONDA_ENVIRONMENT
    envmodules:
        *ESPRESSO_MODULES,
    resources:
        runtime=EXAMPLES.runtime,
        mem_mb=EXAMPLES.memory,
    params:
        identity=EXAMPLES.identity,
        script=EXAMPLES.script,
    shell:
        "{params.script} --espresso {input.espresso:q} --output {output:q} --log {log:q}"
