rule measure_tracks:
    input:
        MEASURED_MSD.inputs,
    output:
        table="results/{study}/tables/measured_msd.csv",
    log:
        "results/{study}/logs/tabulate/measured_msd.log",
    localrule: True
    conda:
        CONDA_ENVIRONMENT
    params:
        command=MEASURED_MSD.command("measure_tracks.py"),
    shell:
        RUN


rule compare_experiments:
    """Film each swimmer as the experiment in its medium was filmed."""
    input:
        EXPERIMENT.inputs,
    output:
        table="results/{study}/tables/experiment.csv",
    log:
        "results/{study}/logs/tabulate/experiment.log",
    localrule: True
    conda:
        CONDA_ENVIRONMENT
    params:
        command=EXPERIMENT.command("compare_experiments.py"),
    shell:
        RUN
