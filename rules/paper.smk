rule judge_claims:
    input:
        CLAIMS.inputs,
    output:
        table=report(
            paper.CLAIMS, caption="../workflow/report/claims.rst", category="Claims", labels={"table": "claims"}
        ),
    log:
        "results/{study}/logs/tabulate/claims.log",
    localrule: True
    conda:
        CONDA_ENVIRONMENT
    params:
        command=CLAIMS.command("judge_claims.py"),
    shell:
        RUN


rule choose_slice:
    input:
        SLICE.inputs,
    output:
        slice=paper.SLICE,
    log:
        "results/{study}/logs/choose_slice.log",
    localrule: True
    conda:
        CONDA_ENVIRONMENT
    params:
        command=SLICE.command("choose_slice.py"),
    shell:
        RUN


rule trace_examples:
    """Four single swimmers for 20 s each, for figure 3."""
    input:
        EXAMPLES.inputs,
    output:
        table=paper.EXAMPLES,
    log:
        "results/{study}/logs/trace_examples.log",
    conda:
        CONDA_ENVIRONMENT
    envmodules:
        *ESPRESSO_MODULES,
    resources:
        runtime=EXAMPLES.runtime,
        mem_mb=EXAMPLES.memory,
    params:
        command=EXAMPLES.command("trace_examples.py"),
    shell:
        RUN
