"""Where a study's files lie, under the working directory."""

from poreswim.fields.registry import SOLVED
from poreswim.observables import registry
from poreswim.study.plan import Case, Plan

RESULTS = "results/{study}"
GEOMETRY = RESULTS + "/media/{medium}/{geometry}/geometry.h5"
CHARACTERISATION = RESULTS + "/media/{medium}/{geometry}/characterisation.npz"
SOLUTION = RESULTS + "/media/{medium}/{geometry}/fields/{problem}.h5"
TRAJECTORY = RESULTS + "/runs/{engine}/{medium}/{swimmer}/replica_{replica}.h5md"
FIT = RESULTS + "/fits/{engine}/{medium}/{swimmer}/{replicas}_replicas.npz"
TABLE = RESULTS + "/tables/{table}.csv"
WARNINGS = RESULTS + "/tables/warnings.csv"
FIGURE = RESULTS + "/figures/{figure}.{extension}"
WALL_TIMES = RESULTS + "/wall_times.csv"
SUMMARY = RESULTS + "/summary.html"
WHEREABOUTS = RESULTS + "/figure_data/whereabouts/{medium}.npz"
MOVIE = RESULTS + "/movies/{medium}.gif"
SAMPLE = RESULTS + "/paraview/{medium}/sample.vti"
TRACKS = RESULTS + "/paraview/{medium}/{swimmer}.vtu"
ESPRESSO_VERSION = RESULTS + "/espresso_version.txt"
VERDICT = RESULTS + "/verdict.txt"
SUPERSEDED = "superseded"  # under RESULTS: what newer results have replaced
RANKING_SWEEP = "ranking"  # as `poreswim rank` names its sweep
CASE_TABLES = list(registry.TABLES)
EXPERIMENT_TABLES = ["measured_msd", "experiment"]
MEDIA_TABLES = ["media", "pore_sizes"]
FIELD_TABLES = {kind.TABLE: name for name, kind in SOLVED.items()}  # with the field that each is about


def fit_path(plan: Plan, case: Case, engine: str | None = None) -> str:
    """Return the path of a case's fit, by default on the study's engine."""
    return FIT.format(
        study=plan.study.study,
        engine=engine or plan.study.engine,
        medium=case.medium.folder,
        swimmer=case.swimmer.folder,
        replicas=case.replicas,
    )


def characterisation_paths(plan: Plan, case: Case) -> list[str]:
    """Return the paths of a case's characterisations, in the order of its replicas."""
    return [
        CHARACTERISATION.format(study=plan.study.study, medium=case.medium.folder, geometry=geometry)
        for geometry in case.geometries
    ]


def trajectory_paths(study: str, engine: str, medium: str, swimmer: str, replicas: int) -> list[str]:
    """Return the paths of a case's runs."""
    return [
        TRAJECTORY.format(study=study, engine=engine, medium=medium, swimmer=swimmer, replica=replica)
        for replica in range(1, replicas + 1)
    ]


def media_sources(plan: Plan, sweep: str | None = None) -> dict[str, list[str]]:
    """The characterisations of each medium, in one sweep or in all."""
    cases = sorted((case for case in plan.cases if sweep in (None, case.sweep)), key=lambda case: len(case.geometries))
    return dict(sorted({case.medium_name: characterisation_paths(plan, case) for case in cases}.items()))


def case_sources(plan: Plan, with_media: bool, with_probes: bool = False) -> list[dict]:
    """Return, for each row of the tables, its key, its pattern, and the files that it draws on."""
    return [
        {
            "key": plan.key_of(case),
            "pattern": case.swimmer.pattern_name,
            "varied": list(case.varied),
            "fit": fit_path(plan, case),
            "probes": {wall: fit_path(plan, probe) for wall, probe in plan.probes_of(case).items() if with_probes},
            "characterisations": characterisation_paths(plan, case) if with_media else [],
        }
        for case in plan.cases
    ]
