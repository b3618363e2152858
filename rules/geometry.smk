rule make_geometry:
    """Place the spheres, or turn an image into a distance field and show its slices."""
    output:
        geometry=layout.GEOMETRY,
    log:
        "results/{study}/logs/make_geometry/{medium}/{geometry}.log",
    group:
        batch_if_short(geometry_cost, "geometries")
    conda:
        "../envs/environment.yaml"
    resources:
        runtime=runtime_from(geometry_cost),
        mem_mb=memory_from(geometry_cost),
        turn=1,
    params:
        settings=geometry_settings,
    script:
        "../workflow/scripts/make_geometry.py"


rule characterise_geometry:
    """Porosity, local thickness and connectedness, with porespy."""
    input:
        geometry=rules.make_geometry.output.geometry,
    output:
        characterisation=layout.CHARACTERISATION,
    log:
        "results/{study}/logs/characterise_geometry/{medium}/{geometry}.log",
    group:
        batch_if_short(characterisation_cost, "characterisations")
    conda:
        "../envs/environment.yaml"
    resources:
        runtime=runtime_from(characterisation_cost),
        mem_mb=memory_from(characterisation_cost),
        turn=1,
    params:
        settings=characterisation_settings,
    script:
        "../workflow/scripts/characterise_geometry.py"
