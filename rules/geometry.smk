rule make_geometry:
    """Place the spheres, or turn an image into a distance field and show its slices."""
    input:
        GEOMETRY.inputs,
    output:
        geometry=layout.GEOMETRY,
    log:
        "results/{study}/logs/make_geometry/{medium}/{geometry}.log",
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
        command=GEOMETRY.command("make_geometry.py"),
    shell:
        RUN


rule characterise_geometry:
    """Porosity, local thickness and connectedness, with porespy."""
    input:
        CHARACTERISATION.inputs,
    output:
        characterisation=layout.CHARACTERISATION,
    log:
        "results/{study}/logs/characterise_geometry/{medium}/{geometry}.log",
    group:
        CHARACTERISATION.group
    conda:
        CONDA_ENVIRONMENT
    resources:
        runtime=CHARACTERISATION.runtime,
        mem_mb=CHARACTERISATION.memory,
        turn=1,
    params:
        command=CHARACTERISATION.command("characterise_geometry.py"),
    shell:
        RUN
