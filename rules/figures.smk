rule draw_figure:
    """One figure of the paper, of a sweep, of a ranking or of a comparison."""
    input:
        tables=FIGURE.reads(
            rules.tabulate_cases.output.table,
            rules.tabulate_media.output.table,
            rules.compare_experiments.output.table,
            rules.compare_engines.output.table,
        ),
        data=FIGURE.reads(rules.choose_slice.output.slice, rules.trace_examples.output.table),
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
        study=STUDIES,
        figure=FIGURE_NAMES,
    localrule: True
    conda:
        CONDA_ENVIRONMENT
    params:
        caption=lambda wildcards: registry.caption_of(wildcards.figure),
        identity=FIGURE.identity,
        script=FIGURE.script,
    shell:
        "{params.script} --tables {input.tables:q} --data {input.data:q} --output {output:q} --log {log:q}"


rule locate_swimmers:
    """A few tracks of each swimmer in a medium, and a map of where it spends its time."""
    input:
        geometry=WHEREABOUTS.reads(rules.make_geometry.output.geometry),
        fields=WHEREABOUTS.reads(rules.solve_field.output.solution),
        fits=WHEREABOUTS.reads(rules.fit_case.output.fit),
    output:
        record="results/{study}/figure_data/whereabouts/{medium}.npz",
    log:
        "results/{study}/logs/locate_swimmers/{medium}.log",
    wildcard_constraints:
        study=STUDIES,
    conda:
        CONDA_ENVIRONMENT
    resources:
        runtime=WHEREABOUTS.runtime,
        mem_mb=WHEREABOUTS.memory,
    params:
        identity=WHEREABOUTS.identity,
        script=WHEREABOUTS.script,
    shell:
        "{params.script} --geometry {input.geometry:q} --fields {input.fields:q} --fits {input.fits:q}"
        " --output {output:q} --log {log:q}"


rule summarise_study:
    """The whole study on one page."""
    input:
        tables=SUMMARY.reads(
            rules.tabulate_cases.output.table,
            rules.tabulate_media.output.table,
            rules.tabulate_fields.output.table,
            rules.judge_claims.output.table,
            rules.compare_experiments.output.table,
        ),
        figures=SUMMARY.reads(rules.draw_figure.output.png),
        maps=SUMMARY.reads(rules.locate_swimmers.output.record),
    output:
        page=report(
            "results/{study}/summary.html",
            caption="../workflow/report/summary.rst",
            category="Summary",
            labels={"page": "the study on one page"},
        ),
    log:
        "results/{study}/logs/summarise_study.log",
    wildcard_constraints:
        study=STUDIES,
    localrule: True
    conda:
        CONDA_ENVIRONMENT
    params:
        identity=SUMMARY.identity,
        script=SUMMARY.script,
    shell:
        "{params.script} --tables {input.tables:q} --figures {input.figures:q} --maps {input.maps:q}"
        " --output {output:q} --log {log:q}"
