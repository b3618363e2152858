# The study, and what each rule is told of it. A job's `params` hold only what its result depends on.

import os
import shutil
import sys
from functools import cache
from pathlib import Path

from filelock import FileLock, Timeout

from poreswim.errors import PoreswimError
from poreswim.numerics import NUMERICS
from poreswim.physics.rod import Rod
from poreswim.physics.theory import squeezed_share
from poreswim.provenance import code_fingerprint
from poreswim.study import costs, layout
from poreswim.study.figure_list import FIGURES, PORE_SIZE, example_runs, figures_of
from poreswim.study.layout import CASE_TABLES, MEDIA_TABLES
from poreswim.study.plan import load_plan
from poreswim.study.preflight import check_engine, preflight
from poreswim.study.reader import read_changes
from poreswim.text import unknown

ROOT = Path(workflow.basedir)
ROOT = ROOT if (ROOT / "rules").is_dir() else ROOT.parent
EVIDENCE = ["diffusivity", "replicas", "media", "msd", "turn_histogram"]

# A study given with --configfile, or by a workflow that has this one as a module, stands alone:
# the quick study must not leak into it.
STUDY_FILES = list(workflow.overwrite_configfiles or workflow.configfiles)
if not STUDY_FILES:
    STUDY_FILES = [ROOT / "config" / "config.yaml"]

    configfile: STUDY_FILES[0]


def refuse(message):
    # An exception would come back wrapped in Snakemake's account of where it was raised.
    print(f"poreswim: error: {message}", file=sys.stderr, flush=True)
    os._exit(1)


def or_refuse(action, *arguments, **options):
    try:
        return action(*arguments, **options)
    except PoreswimError as error:
        refuse(error)


@cache
def lock_study():
    """Snakemake's own lock outlives a kill and blocks the restart. The system releases this one."""
    lock = FileLock(f".snakemake/poreswim-{PLAN.study.study}.lock", thread_local=False)
    try:
        lock.acquire(timeout=3)
    except Timeout:
        refuse(f"another run of the study '{PLAN.study.study}' is at work in this directory.")
    return lock


CHANGES = or_refuse(read_changes, workflow.config_settings.config_args)
PLAN = or_refuse(load_plan, *STUDY_FILES, changes=CHANGES)
if workflow.is_main_process:
    for note in or_refuse(preflight, PLAN):
        print(f"poreswim: {note}", file=sys.stderr)


wildcard_constraints:
    study=r"[^/]+",
    engine="native|espresso",
    medium=r"[\w.-]+",
    swimmer=r"[\w.-]+",
    geometry=r"fixed|replica_\d+",
    replica=r"\d+",
    replicas=r"\d+",


@cache
def plan_named(study):
    """The user's study, or the cross-check's own, which takes only the way to ESPResSo from it."""
    if study == PLAN.study.study:
        return PLAN
    if study != "crosscheck":
        refuse(f"this study writes to results/{PLAN.study.study}, not to results/{study}. Is --configfile missing?")
    return load_plan(ROOT / "config" / "crosscheck.yaml", changes={"espresso": PLAN.study.espresso.model_dump()})


def in_results(*paths):
    return [f"results/{PLAN.study.study}/{path}" for path in paths]


def all_tables(_):
    return in_results(*(f"tables/{table}.csv" for table in [*MEDIA_TABLES, *CASE_TABLES, "claims"]))


def all_figures(_):
    return in_results(*(f"figures/{stem}.{extension}" for stem in figures_of(PLAN) for extension in ("pdf", "png")))


def medium_of(wildcards):
    media = plan_named(wildcards.study).medium_at
    return media.get(wildcards.medium) or refuse(unknown("medium", wildcards.medium, media))


def swimmer_of(wildcards):
    swimmers = plan_named(wildcards.study).swimmer_at
    return swimmers.get(wildcards.swimmer) or refuse(unknown("swimmer", wildcards.swimmer, swimmers))


def rod_shape(wildcards):
    return plan_named(wildcards.study).study.agent.model_dump(include={"length", "radius"})


def runtime_from(cost_of):
    return lambda wildcards, attempt: cost_of(wildcards).runtime_minutes(attempt)


def memory_from(cost_of):
    return lambda wildcards, attempt: cost_of(wildcards).memory_request_mb(attempt)


def batch_if_short(cost_of, batch):
    """On a cluster, short jobs go to the queue in groups. A local run ignores groups."""
    return lambda wildcards: batch if cost_of(wildcards).is_short else None


# Geometry and characterisation


def geometry_settings(wildcards):
    recipe = medium_of(wildcards).recipe_of(wildcards.geometry, plan_named(wildcards.study).study.seed)
    return {"recipe": recipe, "files": medium_of(wildcards).file_digests(), "code": code_fingerprint("geometry")}


def geometry_cost(wildcards):
    return costs.geometry_cost(medium_of(wildcards).recipe, medium_of(wildcards).voxels)


def characterisation_settings(wildcards):
    plan = plan_named(wildcards.study)
    squeeze = squeezed_share(Rod(**plan.study.agent.model_dump()), plan.fluid)
    options = {**medium_of(wildcards).characterisation, "squeeze": squeeze}
    return {"rod": rod_shape(wildcards), "options": options, "code": code_fingerprint("characterisation")}


def characterisation_cost(wildcards):
    return costs.characterisation_cost(medium_of(wildcards).voxels)


# Simulation


def geometry_file(wildcards):
    geometry = medium_of(wildcards).geometry_of(int(wildcards.get("replica", 1)))
    return layout.GEOMETRY.format(study=wildcards.study, medium=wildcards.medium, geometry=geometry)


def engine_of(wildcards):
    return wildcards.get("engine") or plan_named(wildcards.study).study.engine


def espresso_settings(wildcards):
    """With where it is found now, so that an ESPResSo that has moved or gone is checked again."""
    espresso = plan_named(wildcards.study).study.espresso
    return {**espresso.model_dump(), "found": shutil.which(espresso.executable or "pypresso")}


def engine_check(wildcards):
    """It only orders jobs: checking ESPResSo again reruns no simulation."""
    if engine_of(wildcards) == "native":
        return []
    or_refuse(check_engine_once, wildcards.study)
    return ancient(f"results/{wildcards.study}/espresso_version.txt")


@cache
def check_engine_once(study):
    check_engine(plan_named(study), "espresso")


def run_settings(wildcards):
    plan = plan_named(wildcards.study)
    run = plan.run_of(
        medium_of(wildcards), swimmer_of(wildcards), int(wildcards.get("replica", 1)), engine_of(wildcards)
    )
    return {"run": run.to_dict(), "code": code_fingerprint(engine_of(wildcards))}


def run_cost(wildcards):
    return plan_named(wildcards.study).cost_of(medium_of(wildcards), swimmer_of(wildcards), wildcards.engine)


def run_threads(wildcards):
    return costs.simulation_threads(plan_named(wildcards.study).simulation, wildcards.engine)


# These change no result, so they travel outside `params`, where a change would rerun every simulation.
os.environ.update(
    PORESWIM_CHECKPOINT_EVERY=str(PLAN.study.checkpoint_every),
    PORESWIM_ESPRESSO=PLAN.study.espresso.executable or "",
)


# Analysis


def case_trajectories(wildcards):
    return layout.trajectory_paths(
        wildcards.study, wildcards.engine, wildcards.medium, wildcards.swimmer, int(wildcards.replicas)
    )


def fit_settings(wildcards):
    medium = medium_of(wildcards)
    scales = None if "image" in medium.recipe else medium.scales._asdict()
    return {"window": plan_named(wildcards.study).study.fit.window, "scales": scales, "code": code_fingerprint("fit")}


def fit_cost(wildcards):
    return costs.fit_cost(plan_named(wildcards.study).simulation, int(wildcards.replicas))


def case_table_settings(wildcards):
    table = wildcards.get("table")
    cases = layout.case_sources(plan_named(wildcards.study), table == "diffusivity", table in ("diffusivity", "ranking"))
    if wildcards.get("table") == "ranking":
        cases = [case for case in cases if not case["varied"]]
    return {"cases": cases, "code": code_fingerprint("tables")}


def case_table_inputs(wildcards):
    cases = case_table_settings(wildcards)["cases"]
    return sorted({path for case in cases for path in [case["fit"], *case["probes"].values(), *case["characterisations"]]})


def media_settings(sweep=None):
    return lambda wildcards: {
        "media": layout.media_sources(plan_named(wildcards.study), sweep),
        "code": code_fingerprint("tables"),
    }


def media_inputs(sweep=None):
    return lambda wildcards: sorted(
        {path for paths in media_settings(sweep)(wildcards)["media"].values() for path in paths}
    )


def crosscheck_settings(wildcards):
    plan = plan_named(wildcards.study)
    cases = [
        {"key": plan.key_of(case), **{engine: layout.fit_path(plan, case, engine) for engine in ("native", "espresso")}}
        for case in plan.cases
    ]
    return {"cases": cases, "code": code_fingerprint("tables")}


def crosscheck_inputs(wildcards):
    return [case[engine] for case in crosscheck_settings(wildcards)["cases"] for engine in ("espresso", "native")]


# Figures


@cache
def figures_fed(study):
    return figures_of(plan_named(study))


def figure_inputs(wildcards):
    if wildcards.figure.startswith("fig") and wildcards.figure not in figures_fed(wildcards.study):
        refuse(f"this study's sweeps cannot feed {wildcards.figure}. See docs/results.md for what it draws on.")
    files = FIGURES[wildcards.figure].files if wildcards.figure in FIGURES else ["tables/crosscheck.csv"]
    return [f"results/{wildcards.study}/{file}" for file in files]


def figure_settings(wildcards):
    return {"rod": rod_shape(wildcards), "code": code_fingerprint("figures")}


def summary_settings(wildcards):
    study = plan_named(wildcards.study).study.model_dump(
        mode="json", exclude={"checkpoint_every", "espresso"}, exclude_none=True
    )
    for section, chosen in (("simulation", NUMERICS), ("characterisation", ("voxel_size", "method"))):
        for key in set(chosen) - getattr(plan_named(wildcards.study).study, section).model_fields_set:
            study[section][key] = "chosen for each case"
    return {"study": study, "code": code_fingerprint("figures")}


def example_settings(wildcards):
    runs = {name: run.to_dict() for name, run in example_runs(plan_named(wildcards.study)).items()}
    return {"runs": runs, "engine": engine_of(wildcards), "code": code_fingerprint(engine_of(wildcards))}


def paraview_files(_):
    return sorted(
        {
            path
            for case in PLAN.cases
            for path in in_results(
                *(f"paraview/{case.medium.folder}/{file}" for file in ("sample.vti", f"{case.swimmer.folder}.vtu"))
            )
        }
    )
