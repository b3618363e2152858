rule measure_tracks:
    """The MSD of the measured tracks. Their files count by their content, which is part of `identity`."""
    output:
        table="results/{study}/tables/measured_msd.csv",
    log:
        "results/{study}/logs/tabulate/measured_msd.log",
    wildcard_constraints:
        study=STUDIES,
    localrule: True
    conda:
        CONDA_ENVIRONMENT
    params:
        identity=MEASURED_MSD.identity,
        script=MEASURED_MSD.script,
    shell:
        "{params.script} --output {output:q} --log {log:q}"


rule compare_experiments:
    """Record each swimmer as the experiment in its medium was recorded."""
    input:
        geometries=EXPERIMENT.reads(rules.make_geometry.output.geometry),
    output:
        table="results/{study}/tables/experiment.csv",
    log:
        "results/{study}/logs/tabulate/experiment.log",
    wildcard_constraints:
        study=STUDIES,
    localrule: True
    conda:
        CONDA_ENVIRONMENT
    params:
        identity=EXPERIMENT.identity,
        script=EXPERIMENT.script,
    shell:
        "{params.script} --geometries {input.geometries:q} --output {output:q} --log {log:q}"
