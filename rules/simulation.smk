rule check_espresso:
    """Is ESPResSo there, in a supported version, with the features that the model needs?"""
    output:
        version="results/{study}/espresso_version.txt",
    log:
        "results/{study}/logs/check_espresso.log",
    priority: 100
    conda:
        "../envs/environment.yaml"
    envmodules:
        *PLAN.study.espresso.modules,
    resources:
        runtime=5,
        mem_mb=1000,
    params:
        settings=espresso_settings,
    script:
        "../workflow/scripts/check_espresso.py"


rule simulate_run:
    """One swimmer in one geometry with one seed. A killed job resumes from its checkpoint."""
    input:
        geometry=geometry_file,
        engine=engine_check,
    output:
        trajectory=layout.TRAJECTORY,
    log:
        "results/{study}/logs/simulate_run/{engine}/{medium}/{swimmer}/replica_{replica}.log",
    group:
        batch_if_short(run_cost, "simulations")
    conda:
        "../envs/environment.yaml"
    envmodules:
        *PLAN.study.espresso.modules,
    threads: run_threads
    resources:
        runtime=runtime_from(run_cost),
        mem_mb=memory_from(run_cost),
        turn=1,
    params:
        settings=run_settings,
    script:
        "../workflow/scripts/simulate_run.py"
