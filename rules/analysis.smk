rule fit_case:
    """Every observable of one swimmer in one medium, over its replicas."""
    input:
        trajectories=FIT.reads(rules.simulate_run.output.trajectory),
    output:
        fit=update("results/{study}/fits/{engine}/{medium}/{swimmer}/{replicas}_replicas.npz"),
    log:
        "results/{study}/logs/fit_case/{engine}/{medium}/{swimmer}/{replicas}_replicas.log",
    wildcard_constraints:
        study=STUDIES_TO_FIT,
        replicas=r"\d+",
    localrule: True
    conda:
        CONDA_ENVIRONMENT
    resources:
        runtime=FIT.runtime,
        mem_mb=FIT.memory,
    params:
        identity=FIT.identity,
        script=FIT.script,
    shell:
        "{params.script} --trajectories {input.trajectories:q} --output {output:q} --log {log:q}"


rule tabulate_warnings:
    """The warnings from before the runs. No table of cases is made without them."""
    output:
        table=report(
            "results/{study}/tables/warnings.csv",
            caption="../workflow/report/warnings.rst",
            category="Tables",
            labels={"table": "warnings"},
        ),
    log:
        "results/{study}/logs/tabulate/warnings.log",
    wildcard_constraints:
        study=STUDIES,
    localrule: True
    conda:
        CONDA_ENVIRONMENT
    params:
        identity=WARNINGS.identity,
        script=WARNINGS.script,
    shell:
        "{params.script} --output {output:q} --log {log:q}"


rule tabulate_cases:
    """One table of any observable, such as diffusivity.csv."""
    input:
        fits=TABLE.reads(rules.fit_case.output.fit),
        pores=TABLE.reads(rules.characterise_geometry.output.characterisation),
        warnings=TABLE.reads(rules.tabulate_warnings.output.table),
    output:
        table=report(
            "results/{study}/tables/{table}.csv",
            caption="../workflow/report/table.rst",
            category="Tables",
            labels={"table": "{table}"},
        ),
    log:
        "results/{study}/logs/tabulate/{table}.log",
    wildcard_constraints:
        study=STUDIES,
        table="|".join(registry.TABLES),
    localrule: True
    conda:
        CONDA_ENVIRONMENT
    params:
        caption=lambda wildcards: registry.TABLES[wildcards.table].description,
        identity=TABLE.identity,
        script=TABLE.script,
    shell:
        "{params.script} --fits {input.fits:q} --pores {input.pores:q} --warnings {input.warnings:q}"
        " --output {output:q} --log {log:q}"


rule tabulate_media:
    """media.csv or pore_sizes.csv."""
    input:
        pores=TABLE.reads(rules.characterise_geometry.output.characterisation),
    output:
        table=report(
            "results/{study}/tables/{table}.csv",
            caption="../workflow/report/table.rst",
            category="Tables",
            labels={"table": "{table}"},
        ),
    log:
        "results/{study}/logs/tabulate/{table}.log",
    wildcard_constraints:
        study=STUDIES,
        table="|".join(layout.MEDIA_TABLES),
    localrule: True
    conda:
        CONDA_ENVIRONMENT
    params:
        identity=TABLE.identity,
        script=TABLE.script,
    shell:
        "{params.script} --pores {input.pores:q} --output {output:q} --log {log:q}"


rule tabulate_fields:
    """permeability.csv or tortuosity.csv."""
    input:
        fields=TABLE.reads(rules.solve_field.output.solution),
    output:
        table=report(
            "results/{study}/tables/{table}.csv",
            caption="../workflow/report/table.rst",
            category="Tables",
            labels={"table": "{table}"},
        ),
    log:
        "results/{study}/logs/tabulate/{table}.log",
    wildcard_constraints:
        study=STUDIES,
        table="|".join(layout.FIELD_TABLES),
    localrule: True
    conda:
        CONDA_ENVIRONMENT
    params:
        caption=lambda wildcards: SOLVED[layout.FIELD_TABLES[wildcards.table]].TABLE_DESCRIPTION,
        identity=TABLE.identity,
        script=TABLE.script,
    shell:
        "{params.script} --fields {input.fields:q} --output {output:q} --log {log:q}"


rule tabulate_wall_times:
    """How long the runs took. It lies outside tables/, whose files are the same from run to run."""
    input:
        fits=WALL_TIMES.reads(rules.fit_case.output.fit),
        warnings=WALL_TIMES.reads(rules.tabulate_warnings.output.table),
    output:
        table=report(
            "results/{study}/wall_times.csv",
            caption="../workflow/report/wall_times.rst",
            category="Run times",
            labels={"table": "wall_times"},
        ),
    log:
        "results/{study}/logs/tabulate/wall_times.log",
    wildcard_constraints:
        study=STUDIES,
    localrule: True
    conda:
        CONDA_ENVIRONMENT
    params:
        identity=WALL_TIMES.identity,
        script=WALL_TIMES.script,
    shell:
        "{params.script} --fits {input.fits:q} --warnings {input.warnings:q} --output {output:q} --log {log:q}"


rule compare_engines:
    """The same cases on both engines."""
    input:
        fits=COMPARISON.reads(rules.fit_case.output.fit),
    output:
        table="results/{study}/tables/crosscheck.csv",
    log:
        "results/{study}/logs/tabulate/crosscheck.log",
    wildcard_constraints:
        study=STUDIES,
    localrule: True
    conda:
        CONDA_ENVIRONMENT
    params:
        identity=COMPARISON.identity,
        script=COMPARISON.script,
    shell:
        "{params.script} --fits {input.fits:q} --output {output:q} --log {log:q}"
