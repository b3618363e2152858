"""The jobs behind each sweep's figure, the tracks and maps, the movies, and the page that shows a study."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any, TypeVar

from poreswim.jobs import catalog, experiments
from poreswim.jobs.frame import receipt_of
from poreswim.jobs.job import DRAWING, DerivedJob, Job
from poreswim.jobs.stages import SimulationJob, StudyJobs
from poreswim.model.numerics import NUMERICS
from poreswim.study import layout
from poreswim.study.names import folder_for
from poreswim.study.plan import Case, Plan
from poreswim.support.errors import InputError
from poreswim.support.identity import VERSIONS
from poreswim.support.text import unknown

SWEEP = "sweep_"
MOST_MEDIA, MOST_SWIMMERS = 4, 10  # with tracks and maps, or in a movie
_CHOSEN = {"simulation": NUMERICS, "characterisation": ("voxel_size", "method")}
Item = TypeVar("Item")


def sweep_stems(plan: Plan) -> dict[str, str]:
    """Each sweep's name, by the stem of its figure."""
    return {SWEEP + folder_for(name): name for name in dict.fromkeys(case.sweep for case in plan.cases)}


def sweep_figure(jobs: StudyJobs, stem: str) -> Job:
    if stem not in (stems := sweep_stems(jobs.plan)):
        raise InputError(unknown("figure", stem, stems))
    needs = [catalog.table(jobs, name) for name in ("diffusivity", "msd")]
    varied = jobs.plan.varied_columns(stems[stem])
    return catalog.drawing(jobs, stem, "poreswim.figures.sweep", needs, sweep=stems[stem], parameters=varied)


def sweep_files(jobs: StudyJobs) -> list[str]:
    return [file for stem in sweep_stems(jobs.plan) for file in catalog.figure_files(jobs, stem)]


def leftovers(jobs: StudyJobs) -> list[str]:
    """The figures of sweeps that the study no longer has. A file without a receipt is the user's own."""
    folder = Path(jobs.locate(catalog.figure_files(jobs, SWEEP)[0])).parent
    drawn = {path.stem for path in folder.glob(f"{SWEEP}*") if receipt_of(path).exists()}
    return [file for stem in sorted(drawn - sweep_stems(jobs.plan).keys()) for file in catalog.figure_files(jobs, stem)]


def _spread(items: Sequence[Item], most: int) -> list[Item]:
    """Evenly, from the first to the last."""
    return [items[at] for at in sorted({round(at * (len(items) - 1) / (most - 1)) for at in range(most) if items})]


def _shown_media(plan: Plan, walls: bool = True) -> list[str]:
    """Their folders, in the order of the study file."""
    used = {case.medium_name for case in plan.cases}
    folders = {each.folder: None for name, each in plan.media.items() if name in used and each.has_walls == walls}
    return _spread(list(folders), MOST_MEDIA)


def _shown_cases(plan: Plan, medium: str) -> dict[str, Case]:
    """By their captions: the swimmers that are ranked in this medium, or else the varied ones."""
    cases = [case for case in plan.cases if case.medium.folder == medium]
    if not cases:
        raise InputError(unknown("medium", medium, {case.medium.folder: None for case in plan.cases}))
    named: dict[str, Case] = {}
    for case in [case for case in cases if not case.varied] or cases:
        values = "".join(f", {name} {case.swimmer.parameters[name].value:g}" for name in case.varied)
        named.setdefault(case.swimmer.name + values, case)
    return dict(_spread(list(named.items()), MOST_SWIMMERS))


def _tracing(jobs: StudyJobs, template: str, medium: str, with_runs: bool) -> Job:
    """A job that swims short tracks of its own in a medium's first geometry, always on the native engine.

    It waits for the fits and not for the runs, which would otherwise be made again after a user has deleted them.
    """
    cases = _shown_cases(jobs.plan, medium)
    first = next(iter(cases.values()))
    native = SimulationJob(jobs, "native", first.medium, first.swimmer, 1)
    swimmers: list[dict[str, Any]] = []
    for name, case in cases.items():
        runs = [run for run in jobs.fit(case).needs if with_runs and run.geometry is native.geometry]
        run = jobs.plan.run_of(case.medium, case.swimmer, engine="native")
        swimmers.append({"name": name, "run": run.to_dict(), "trajectories": [*map(jobs.file_of, runs)]})
        swimmers[-1]["fit"] = jobs.file_of(jobs.fit(case))
    settings = {"medium": first.medium_name, "geometry": jobs.file_of(native.geometry), "swimmers": swimmers}
    return DerivedJob(
        [jobs.path(template, medium=medium)],
        settings | {"version": VERSIONS["native"]},
        [native.geometry, *(jobs.fit(case) for case in cases.values() if with_runs)],
        preparations=native.preparations,
        cost=native.cost._replace(seconds=60),
    )


def whereabouts(jobs: StudyJobs, medium: str) -> Job:
    return _tracing(jobs, layout.WHEREABOUTS, medium, with_runs=True)


def movie(jobs: StudyJobs, medium: str) -> Job:
    return _tracing(jobs, layout.MOVIE, medium, with_runs=False)


def movie_files(jobs: StudyJobs) -> list[str]:
    media = _shown_media(jobs.plan) or _shown_media(jobs.plan, walls=False)
    return [jobs.path(layout.MOVIE, medium=medium) for medium in media]


def summary(jobs: StudyJobs, first: list[Job]) -> Job:
    """`first` are tables to show before those that every study has."""
    study = jobs.plan.study
    shown = study.model_dump(mode="json", exclude={"checkpoint_every", "espresso"}, exclude_none=True)
    for section, keys in _CHOSEN.items():
        for key in set(keys) - getattr(study, section).model_fields_set:
            shown[section][key] = "chosen for each case"
    for name, keys in shown["media"].items():  # every kind has the defaults of all, such as a scan a sphere_radius
        given, recipe = study.media[name].model_fields_set, jobs.plan.media[name].recipe
        shown["media"][name] = {key: value for key, value in keys.items() if key in given or recipe.get(key) == value}

    def png(figure: Job) -> str:
        return jobs.locate(figure.outputs[catalog.FORMATS.index("png")])

    films = [experiments.figure(jobs)] if experiments.figure_files(jobs) else []
    tables = [*first, *(catalog.table(jobs, name) for name in ("ranking", "diffusivity", "media"))]
    tables += [table for figure in films for table in figure.needs]
    sweeps = {name: sweep_figure(jobs, stem) for stem, name in sweep_stems(jobs.plan).items()}
    maps = [whereabouts(jobs, medium) for medium in _shown_media(jobs.plan)]
    content = {
        "sweeps": {name: png(figure) for name, figure in sweeps.items()},
        "whereabouts": [*map(jobs.file_of, maps)],
        "experiment": png(films[0]) if films else None,
        "notes": list(jobs.notes),
    }
    settings = {"study": shown, "tables": [*map(jobs.file_of, tables)], "content": content}
    needs = [*tables, *sweeps.values(), *maps, *films]
    return DerivedJob([jobs.path(layout.SUMMARY)], settings, needs, preparations=DRAWING)
