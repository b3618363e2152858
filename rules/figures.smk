rule draw_figure:
    input:
        FIGURE.inputs,
    output:
        pdf="results/{study}/figures/{figure}.pdf",
        png=report(
            "results/{study}/figures/{figure}.png",
            caption="../workflow/report/figure.rst",
            category="Figures",
            labels={"figure": "{figure}"},
        ),
    log:
        "results/{study}/logs/draw_figure/{figure}.log",
    wildcard_constraints:
        figure="|".join([*paper.STEMS, "ranking", "crosscheck", "experiment"]),
    localrule: True
    conda:
        CONDA_ENVIRONMENT
    params:
        command=FIGURE.command("draw_figure.py"),
    shell:
        RUN


rule summarise_study:
    input:
        SUMMARY.inputs,
    output:
        page=report(
            layout.SUMMARY,
            caption="../workflow/report/summary.rst",
            category="Summary",
            labels={"page": "D_eff, media and settings"},
        ),
    log:
        "results/{study}/logs/summarise_study.log",
    localrule: True
    conda:
        CONDA_ENVIRONMENT
    params:
        command=SUMMARY.command("summarise_study.py"),
    shell:
        RUN


rule export_sample:
    input:
        SAMPLE_EXPORT.inputs,
    output:
        sample=layout.SAMPLE,
    log:
        "results/{study}/logs/paraview/{medium}/sample.log",
    localrule: True
    conda:
        CONDA_ENVIRONMENT
    params:
        command=SAMPLE_EXPORT.command("export_sample.py"),
    shell:
        RUN


rule export_tracks:
    input:
        TRACKS_EXPORT.inputs,
    output:
        tracks=layout.TRACKS,
    log:
        "results/{study}/logs/paraview/{medium}/{swimmer}.tracks.log",
    localrule: True
    conda:
        CONDA_ENVIRONMENT
    envmodules:
        *ESPRESSO_MODULES,
    params:
        command=TRACKS_EXPORT.command("export_tracks.py"),
    shell:
        RUN


rule paraview:
    input:
        SESSION.files(catalog.paraview_files),
