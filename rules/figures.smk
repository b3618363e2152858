rule choose_slice:
    input:
        media_inputs(PORE_SIZE),
    output:
        slice="results/{study}/figure_data/slice.npz",
    log:
        "results/{study}/logs/choose_slice.log",
    localrule: True
    conda:
        "../envs/environment.yaml"
    params:
        settings=media_settings(PORE_SIZE),
        code=code_fingerprint("figure_data"),
    script:
        "../workflow/scripts/choose_slice.py"


rule trace_examples:
    """Four single swimmers for 20 s each, for figure 3."""
    input:
        engine=engine_check,
    output:
        table="results/{study}/figure_data/free_trajectories.csv",
    log:
        "results/{study}/logs/trace_examples.log",
    conda:
        "../envs/environment.yaml"
    envmodules:
        *PLAN.study.espresso.modules,
    resources:
        runtime=10,
        mem_mb=1000,
    params:
        settings=example_settings,
        code=code_fingerprint("figure_data"),
    script:
        "../workflow/scripts/trace_examples.py"


rule draw_figure:
    input:
        figure_inputs,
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
        figure="|".join([*FIGURES, "crosscheck"]),
    localrule: True
    conda:
        "../envs/environment.yaml"
    params:
        settings=figure_settings,
    script:
        "../workflow/scripts/draw_figure.py"


rule summarise_study:
    input:
        **{table: f"results/{{study}}/tables/{table}.csv" for table in ("claims", "diffusivity", "media")},
    output:
        page=report(
            "results/{study}/summary.html",
            caption="../workflow/report/summary.rst",
            category="Summary",
            labels={"page": "claims, D_eff and settings"},
        ),
    log:
        "results/{study}/logs/summarise_study.log",
    localrule: True
    conda:
        "../envs/environment.yaml"
    params:
        settings=summary_settings,
    script:
        "../workflow/scripts/summarise_study.py"


rule export_sample:
    input:
        geometry=geometry_file,
    output:
        sample="results/{study}/paraview/{medium}/sample.vti",
    log:
        "results/{study}/logs/paraview/{medium}/sample.log",
    localrule: True
    conda:
        "../envs/environment.yaml"
    params:
        code=code_fingerprint("figure_data"),
    script:
        "../workflow/scripts/export_sample.py"


rule export_tracks:
    input:
        geometry=geometry_file,
        engine=engine_check,
    output:
        tracks="results/{study}/paraview/{medium}/{swimmer}.vtu",
    log:
        "results/{study}/logs/paraview/{medium}/{swimmer}.tracks.log",
    localrule: True
    conda:
        "../envs/environment.yaml"
    envmodules:
        *PLAN.study.espresso.modules,
    params:
        settings=run_settings,
        engine=engine_of,
        code=code_fingerprint("figure_data"),
    script:
        "../workflow/scripts/export_tracks.py"


rule paraview:
    input:
        paraview_files,
