"""The commands and their options. Each imports what it needs when it runs, so that --help is quick."""

import json
import re
import sys
from pathlib import Path
from typing import Annotated, Any

import typer

from poreswim import __version__
from poreswim.cli import track_commands
from poreswim.cli.options import StudyFile, parts
from poreswim.support.errors import InputError, PoreswimError

app = typer.Typer(no_args_is_help=True, add_completion=False, pretty_exceptions_enable=False, rich_markup_mode=None)
_PASS_ON = {"allow_extra_args": True, "ignore_unknown_options": True}


def _show_version(wanted: bool) -> None:
    if wanted:
        typer.echo(f"poreswim {__version__}")
        raise typer.Exit


@app.callback()
def _options(
    version: Annotated[bool, typer.Option("--version", callback=_show_version, is_eager=True)] = False,
) -> None:
    """Which way of swimming explores a porous material best?"""


@app.command()
def init(path: Annotated[Path, typer.Argument(metavar="STUDY")] = Path("study.yaml")) -> None:
    """Write a commented study file to start from."""
    if path.exists():
        raise InputError(f"{path} exists already. Give another name.")
    path.write_bytes(Path(__file__).with_name("template.yaml").read_bytes())
    typer.echo(f"Wrote {path}. Edit it, then: poreswim run {path}")


@app.command()
def check(study: StudyFile) -> None:
    """Validate a study, and estimate what it takes."""
    from poreswim.jobs.experiments import check_experiments
    from poreswim.paper.figure_list import figures_of
    from poreswim.study.overview import describe_numerics
    from poreswim.study.plan import load_plan
    from poreswim.study.preflight import preflight

    plan = load_plan(study)
    notes, cost = [*preflight(plan), *check_experiments(plan)], plan.total_cost()
    lines = [
        f"{study} is valid.",
        *notes,
        *describe_numerics(plan),
        f"runs:        {len(plan.runs)} on the {plan.study.engine} engine"
        + f", for {len(plan.cases)} case{'s' * (len(plan.cases) != 1)}"
        + f", and {len(plan.probe_runs)} to see what the voxels decide" * bool(plan.probes),
        f"core-hours:  about {cost.seconds / 3600:.3g}",
        f"disk:        about {cost.disk_mb / 1e3:.3g} GB",
        f"memory:      about {cost.memory_mb / 1e3:.2g} GB for the largest job",
        f"figures:     {', '.join(figures_of(plan))}",
    ]
    typer.echo("\n".join(lines))


@app.command(context_settings=_PASS_ON, options_metavar="[TARGETS] [Snakemake's options]")
def run(context: typer.Context, study: StudyFile) -> None:
    """Run a study in the current directory, on all cores unless told otherwise.

    A target is a table (msd.csv), a figure (fig5_diffusivity.pdf), or tables, figures, movie, paraview or crosscheck.
    With --profile slurm, the jobs go to a SLURM cluster.
    """
    from poreswim.cli.workflow import asks_for_everything, only_asks, plan_with_options, run_workflow

    plan = plan_with_options(study, context.args)
    name = plan.study.study
    for doubt in plan.doubts:  # the workflow is given a copy in UTF-8
        typer.echo(f"poreswim: {doubt}", err=True)
    if status := run_workflow(study, Path("results") / name, context.args):
        raise typer.Exit(status)
    if only_asks(context.args):
        return
    results = Path("results", "crosscheck" if "crosscheck" in context.args else name).absolute()
    typer.echo(f"The results are in {results}")
    if asks_for_everything(context.args) and (page := results / "summary.html").exists():
        typer.echo(f"Open this page in a browser: {page}")


def _crop(text: str | None) -> Any:
    """As a study file has it, and also from its spelling there."""
    if text is None or text.strip().lower() == "auto":
        return text and "auto"
    span = r"([xyz])\s*[=:]\s*\[?\s*(\d+)\s*[:,]\s*(\d+)\s*\]?"
    if re.sub(span, "", text).strip("{}, ") or not re.search(span, text):
        raise InputError(f"--crop: '{text}' is neither auto nor voxels as in x=10:90,z=0:400.")
    return {axis: [int(first), int(end)] for axis, first, end in re.findall(span, text)}


@app.command(context_settings=_PASS_ON)
def rank(
    context: typer.Context,
    image: Annotated[
        Path, typer.Argument(help="A scan or a chip's design: a file, a folder of slices, or an archive.")
    ],
    voxel_size: Annotated[str | None, typer.Option(help="As in 1.3um, or x:y:z as in 1um:1um:2um.")] = None,
    pore_range: Annotated[str | None, typer.Option(help="The grey values that are pore, as in 0:89.")] = None,
    pore_labels: Annotated[str | None, typer.Option(help="The labels that are pore, as in 0,2.")] = None,
    periodic: Annotated[bool, typer.Option("--periodic", help="Repeat the sample, and do not mirror it.")] = False,
    shape: Annotated[str | None, typer.Option(help="Of a raw file: z,y,x.")] = None,
    dtype: Annotated[str | None, typer.Option(help="Of a raw file, as in uint8.")] = None,
    dataset: Annotated[str | None, typer.Option(help="The name of the array, in a file that holds several.")] = None,
    files: Annotated[str | None, typer.Option(help="Which files of a folder or archive, as in 'dry_*.png'.")] = None,
    series: Annotated[int | None, typer.Option(help="Which stage position or DICOM series, from 1.")] = None,
    channel: Annotated[int | None, typer.Option(help="From 1.")] = None,
    frame: Annotated[int | None, typer.Option(help="Which time, from 1.")] = None,
    crop: Annotated[str | None, typer.Option(help="auto, or voxels as in x=10:90,z=0:400.")] = None,
    depth: Annotated[str | None, typer.Option(help="Make a chip of a 2D design, this deep, as in 5um.")] = None,
    optimise: Annotated[
        bool, typer.Option("--optimise", "--optimize", help="Also search each pattern's time scale.")
    ] = False,
    name: Annotated[str | None, typer.Option(help="Of the study and its file; by default the image's.")] = None,
    agents: int = 100,
    warmup: str = "40 s",
    duration: Annotated[
        str | None,
        typer.Option(help="Of every run. By default they grow from 400 s until they settle."),
    ] = None,
    budget: Annotated[str, typer.Option(help="The wall time up to which runs are lengthened.")] = "8 min",
    replicas: int = 5,
    seed: int = 1,
) -> None:
    """Rank the five patterns in your own sample. Further options go to Snakemake."""
    from poreswim.cli.rank import MEDIUM, rank_patterns, study_name
    from poreswim.study.fields import about, in_range

    edges = parts(voxel_size, r":|(?<=[^\d\s]),")
    medium: dict[str, Any] = {
        "image": str(image),
        "voxel_size": edges[0] if edges and len(edges) == 1 else edges,
        "pore_range": parts(pore_range, "[:,]"),
        "pore_labels": parts(pore_labels, ","),
        "periodic": periodic,
        "shape": parts(shape, "[,x]"),
        "dtype": dtype,
        "dataset": dataset,
        "files": files,
        "series": series,
        "channel": channel,
        "frame": frame,
        "crop": _crop(crop),
        "depth": depth,
    }
    study = {
        "study": name or study_name(image),
        "seed": seed,
        "simulation": {"agents": agents, "warmup": warmup, "duration": duration or "400 s"},
        "media": {MEDIUM: {key: value for key, value in medium.items() if value is not None}},
    }
    with about("--budget"):
        seconds = in_range(budget, "time", 0, 1e9)
    rank_patterns(study, replicas, optimise, context.args, None if duration else seconds)


app.command()(track_commands.tracks)
app.command()(track_commands.fit)
app.command()(track_commands.calibrate)


@app.command()
def redraw(
    study: StudyFile, folder: Annotated[Path, typer.Argument(help="It holds tables/ and figure_data/.")]
) -> None:
    """Draw a study's figures again from kept tables, into FOLDER/figures, without the runs."""
    from poreswim.figures import sweep
    from poreswim.figures.source import Source
    from poreswim.figures.style import save_figure
    from poreswim.model.rod import Rod
    from poreswim.paper.draw import draw_figure
    from poreswim.paper.figure_list import FIGURES, figures_of
    from poreswim.study import outputs
    from poreswim.study.plan import load_plan

    plan = load_plan(study)
    for file in sorted({file for stem in figures_of(plan) for file in FIGURES[stem].files}):
        if not (folder / file).exists():
            raise InputError(f"{folder / file} is missing.")
    source = Source(folder, Rod(**plan.study.agent.model_dump()))

    def paths_of(stem: str) -> list[Path]:
        return [folder / "figures" / f"{stem}.{extension}" for extension in ("pdf", "png")]

    for stem in figures_of(plan):
        draw_figure(stem, source, paths_of(stem))
    for stem, wanted in outputs.figures(plan).items():
        if all(source.file(f"tables/{name}.csv").exists() for name in wanted.tables):
            save_figure(sweep.draw(source, **wanted.options), paths_of(stem))
    typer.echo(f"The figures are in {folder / 'figures'}")


@app.command()
def schema() -> None:
    """Print the JSON Schema of study files, for editors."""
    from poreswim.study.schema import json_schema

    typer.echo(json.dumps(json_schema(), indent=2))


def main() -> None:
    try:
        app()
    except (PoreswimError, OSError) as error:
        typer.echo(f"poreswim: error: {error}", err=True)
        sys.exit(1)
    except KeyboardInterrupt:
        sys.exit(130)
