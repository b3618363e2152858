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
        figure="|".join([*paper.STEMS, "ranking", "crosscheck", "experiment", pictures.SWEEP + r"[\w-]+"]),
    localrule: True
    conda:
        CONDA_ENVIRONMENT
    params:
        command=FIGURE.command("draw_figure.py"),
    shell:
        RUN


rule locate_swimmers:
    """A few tracks of each swimmer in a medium, and a map of where it spends its time."""
    input:
        WHEREABOUTS.inputs,
    output:
        record=layout.WHEREABOUTS,
    log:
        "results/{study}/logs/locate_swimmers/{medium}.log",
    conda:
        CONDA_ENVIRONMENT
    resources:
        runtime=WHEREABOUTS.runtime,
        mem_mb=WHEREABOUTS.memory,
    params:
        command=WHEREABOUTS.command("locate_swimmers.py"),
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
            labels={"page": "the study on one page"},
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


rule film_swimmers:
    """The swimmers of a medium, side by side."""
    input:
        MOVIE.inputs,
    output:
        movie=layout.MOVIE,
    log:
        "results/{study}/logs/film_swimmers/{medium}.log",
    conda:
        CONDA_ENVIRONMENT
    resources:
        runtime=MOVIE.runtime,
        mem_mb=MOVIE.memory,
    params:
        command=MOVIE.command("film_swimmers.py"),
    shell:
        RUN


rule movie:
    input:
        SESSION.files(pictures.movie_files),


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
