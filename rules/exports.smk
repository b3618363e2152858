rule film_swimmers:
    """The swimmers of a medium, side by side."""
    input:
        geometry=MOVIE.reads(rules.make_geometry.output.geometry),
        fields=MOVIE.reads(rules.solve_field.output.solution),
    output:
        movie="results/{study}/movies/{medium}.gif",
    log:
        "results/{study}/logs/film_swimmers/{medium}.log",
    wildcard_constraints:
        study=STUDIES,
    conda:
        CONDA_ENVIRONMENT
    resources:
        runtime=MOVIE.runtime,
        mem_mb=MOVIE.memory,
    params:
        identity=MOVIE.identity,
        script=MOVIE.script,
    shell:
        "{params.script} --geometry {input.geometry:q} --fields {input.fields:q} --output {output:q} --log {log:q}"


rule movie:
    input:
        SESSION.files(pictures.movie_files),


rule export_sample:
    """A medium's first geometry, for ParaView."""
    input:
        geometry=SAMPLE_EXPORT.reads(rules.make_geometry.output.geometry),
        fields=SAMPLE_EXPORT.reads(rules.solve_field.output.solution),
    output:
        sample="results/{study}/paraview/{medium}/sample.vti",
    log:
        "results/{study}/logs/paraview/{medium}/sample.log",
    wildcard_constraints:
        study=STUDIES,
    localrule: True
    conda:
        CONDA_ENVIRONMENT
    params:
        identity=SAMPLE_EXPORT.identity,
        script=SAMPLE_EXPORT.script,
    shell:
        "{params.script} --geometry {input.geometry:q} --fields {input.fields:q} --output {output:q} --log {log:q}"


rule export_tracks:
    """A few short tracks in that geometry, for ParaView."""
    input:
        geometry=TRACKS_EXPORT.reads(rules.make_geometry.output.geometry),
        fields=TRACKS_EXPORT.reads(rules.solve_field.output.solution),
        espresso=ancient(TRACKS_EXPORT.reads(rules.check_espresso.output.version)),
    output:
        tracks="results/{study}/paraview/{medium}/{swimmer}.vtu",
    log:
        "results/{study}/logs/paraview/{medium}/{swimmer}.tracks.log",
    wildcard_constraints:
        study=STUDIES,
    localrule: True
    conda:
        CONDA_ENVIRONMENT
    envmodules:
        *ESPRESSO_MODULES,
    params:
        identity=TRACKS_EXPORT.identity,
        script=TRACKS_EXPORT.script,
    shell:
        "{params.script} --geometry {input.geometry:q} --fields {input.fields:q} --espresso {input.espresso:q}"
        " --output {output:q} --log {log:q}"


rule paraview:
    input:
        SESSION.files(catalog.paraview_files),
