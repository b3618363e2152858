rule check_espresso:
    """Is ESPResSo there, in a supported version, with the features that the model needs?"""
    input:
        ESPRESSO_CHECK.inputs,
    output:
        version=layout.ESPRESSO_VERSION,
    log:
        "results/{study}/logs/check_espresso.log",
    priority: 100
    conda:
        CONDA_ENVIRONMENT
    envmodules:
        *ESPRESSO_MODULES,
    resources:
        runtime=ESPRESSO_CHECK.runtime,
        mem_mb=ESPRESSO_CHECK.memory,
    params:
        command=ESPRESSO_CHECK.command("check_espresso.py"),
    shell:
        RUN


rule simulate_run:
    """One swimmer in one geometry with one seed. A killed job resumes from its checkpoint."""
    input:
        SIMULATION.inputs,
    output:
        # A job that outlived a killed workflow may finish it first, so Snakemake must not delete it.
        trajectory=update(layout.TRAJECTORY),
    log:
        "results/{study}/logs/simulate_run/{engine}/{medium}/{swimmer}/replica_{replica}.log",
    group:
        SIMULATION.group
    conda:
        CONDA_ENVIRONMENT
    envmodules:
        *ESPRESSO_MODULES,
    threads: SIMULATION.threads
    resources:
        runtime=SIMULATION.runtime,
        mem_mb=SIMULATION.memory,
        turn=1,
    params:
        command=SIMULATION.command("simulate_run.py"),
    shell:
        RUN
