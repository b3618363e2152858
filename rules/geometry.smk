rule make_geometry:
    """Place the spheres, or turn an image into a distance field and show its slices."""
    output:
        geometry=update("results/{study}/media/{medium}/{geometry}/geometry.h5"),
    log:
        "results/{study}/logs/make_geometry/{medium}/{geometry}.log",
    wildcard_constraints:
        study=STUDIES,
        geometry=r"fixed|replica_\d+",
    priority: 10  # so that no core is left waiting for a geometry at the end
    group:
        GEOMETRY.group
    conda:
        CONDA_ENVIRONMENT
    resources:
        runtime=GEOMETRY.runtime,
        mem_mb=GEOMETRY.memory,
        turn=1,
    params:
        identity=GEOMETRY.identity,
        script=GEOMETRY.script,
    shell:
        "{params.script} --output {output:q} --log {log:q}"


rule characterise_geometry:
    """Porosity, local thickness and connectedness, with porespy."""
    input:
        geometry=CHARACTERISATION.reads(rules.make_geometry.output.geometry),
    output:
        characterisation=update("results/{study}/media/{medium}/{geometry}/characterisation.npz"),
    log:
        "results/{study}/logs/characterise_geometry/{medium}/{geometry}.log",
    wildcard_constraints:
        study=STUDIES,
        geometry=r"fixed|replica_\d+",
    group:
        CHARACTERISATION.group
    conda:
        CONDA_ENVIRONMENT
    resources:
        runtime=CHARACTERISATION.runtime,
        mem_mb=CHARACTERISATION.memory,
        turn=1,
    params:
        identity=CHARACTERISATION.identity,
        script=CHARACTERISATION.script,
    shell:
        "{params.script} --geometry {input.geometry:q} --output {output:q} --log {log:q}"


rule solve_field:
    """Stokes flow, or an attractant's diffusion, along one axis. It serves every swimmer and every strength."""
    input:
        geometry=SOLUTION.reads(rules.make_geometry.output.geometry),
    output:
        solution=update("results/{study}/media/{medium}/{geometry}/fields/{problem}.h5"),
    log:
        "results/{study}/logs/solve_field/{medium}/{geometry}/{problem}.log",
    wildcard_constraints:
        study=STUDIES,
        geometry=r"fixed|replica_\d+",
    priority: 5
    group:
        SOLUTION.group
    conda:
        CONDA_ENVIRONMENT
    threads: SOLUTION.threads
    resources:
        runtime=SOLUTION.runtime,
        mem_mb=SOLUTION.memory,
        turn=1,
    params:
        identity=SOLUTION.identity,
        script=SOLUTION.script,
    shell:
        "{params.script} --geometry {input.geometry:q} --output {output:q} --log {log:q}"
