rule check_espresso:
    """Is ESPResSo there, in a supported version, with the features that the model needs?"""
    output:
        version="results/{study}/espresso_version.txt",
    log:
        "results/{study}/logs/check_espresso.log",
    wildcard_constraints:
        study=STUDIES,
    priority: 100
    conda:
        CONDA_ENVIRONMENT
    envmodules:
        *ESPRESSO_MODULES,
    resources:
        runtime=ESPRESSO_CHECK.runtime,
        mem_mb=ESPRESSO_CHECK.memory,
    params:
        identity=ESPRESSO_CHECK.identity,
        script=ESPRESSO_CHECK.script,
    shell:
        "{params.script} --output {output:q} --log {log:q}"


rule simulate_run:
    """One swimmer in one geometry with one seed. A killed job resumes from its checkpoint."""
    input:
        geometry=SIMULATION.reads(rules.make_geometry.output.geometry),
        fields=SIMULATION.reads(rules.solve_field.output.solution),
        espresso=ancient(SIMULATION.reads(rules.check_espresso.output.version)),
    output:
        trajectory=update("results/{study}/runs/{engine}/{medium}/{swimmer}/replica_{replica}.h5md"),
    log:
        "results/{study}/logs/simulate_run/{engine}/{medium}/{swimmer}/replica_{replica}.log",
    wildcard_constraints:
        study=STUDIES,
        replica=r"\d+",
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
        identity=SIMULATION.identity,
        script=SIMULATION.script,
    shell:
        "{params.script} --geometry {input.geometry:q} --fields {input.fields:q} --espresso {input.espresso:q}"
        " --output {output:q} --log {log:q}"
