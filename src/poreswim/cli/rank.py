"""From an image to a ranking of the patterns, through study files that the user can keep."""

import re
import time
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any

import typer
import yaml

from poreswim.analysis.csv_files import read_table
from poreswim.cli.settling import next_round, unsettled
from poreswim.cli.terminal import console, show_ranking, show_slice
from poreswim.cli.workflow import config_changes, cores_of, only_asks, refuse_other_places, run_workflow
from poreswim.media.images import read_sample
from poreswim.study.fields import about
from poreswim.study.layout import RANKING_SWEEP
from poreswim.study.patterns import built_in_specs
from poreswim.study.plan import Plan
from poreswim.study.reader import overlay, parse_yaml, read_yaml
from poreswim.study.schema import validate_study
from poreswim.support.errors import InputError
from poreswim.support.files import set_aside, whole_file

MEDIUM = "sample"
SEARCH_REPLICAS = 2
# Each pattern's own time scale, and the values to try, in s.
_RUN_TIMES = ("run_time", (0.1, 0.3, 1, 3, 10, 30))
TIME_SCALES = {
    "run_and_reverse": _RUN_TIMES,
    "run_and_tumble": _RUN_TIMES,
    "run_reverse_flick": _RUN_TIMES,
    "reverse_when_stuck": ("memory", (0.15, 0.25, 0.4, 0.6, 1, 2)),
}
_HEADER = "# Written by `poreswim rank`. Edit it as you like, and run it with `poreswim run`.\n"


def study_name(image: Path) -> str:
    return re.sub(r"\W+", "_", image.absolute().stem).strip("_")[:40] or "sample"


def _as_text(study: dict[str, Any]) -> str:
    return _HEADER + yaml.safe_dump(study, sort_keys=False, default_flow_style=None, allow_unicode=True, width=110)


def _without_times(study: dict[str, Any]) -> dict[str, Any]:
    """A study as it reads from its file, less the longer runs that `rank` gave to some swimmers."""
    content = parse_yaml(_as_text(study), "the options")
    swimmers = {name: dict(spec) for name, spec in (content.pop("swimmers", None) or {}).items()}
    for spec in swimmers.values():
        spec.pop("simulation", None)
    return content | {"swimmers": {name: spec for name, spec in swimmers.items() if spec != {"pattern": name}}}


def _earlier_version(study: dict[str, Any]) -> dict[str, Any] | None:
    """The study file of this name, if `rank` wrote it for the same options and nobody has edited it."""
    path = Path(f"{study['study']}.yaml")
    try:
        earlier = yaml.safe_load(path.read_bytes())
        untouched = _as_text(earlier).encode() == path.read_bytes()
        return earlier if untouched and _without_times(earlier) == _without_times(study) else None
    except (OSError, yaml.YAMLError, ValueError, TypeError, AttributeError):
        return None


def _has_times(study: dict[str, Any]) -> bool:
    return any("simulation" in swimmer for swimmer in study.get("swimmers", {}).values())


def _keep(study: dict[str, Any]) -> Path:
    """Write the study beside the results. A different file of that name is kept under another."""
    path = Path(f"{study['study']}.yaml")
    earlier = _earlier_version(study)
    if not earlier or _has_times(earlier) > _has_times(study):
        if path.exists():
            console.print(f"The earlier {path} is now {set_aside(path)}.")
        console.print(f"Wrote the study file {path}.")
    with whole_file(path) as scratch:
        scratch.write_bytes(_as_text(study).encode())
    return path


def _refuse_another_samples_name(study: dict[str, Any]) -> None:
    path, image = Path(f"{study['study']}.yaml"), Path(study["media"][MEDIUM]["image"])
    if path.exists() and (Path("results") / study["study"]).exists():
        media = validate_study(read_yaml(path)).media.values()
        if not any(medium.image and Path(medium.image).resolve() == image.resolve() for medium in media):
            raise InputError(f"results/{study['study']} belongs to {path}, which has another sample. Give --name.")


def _run(study: dict[str, Any], targets: Sequence[str], options: Sequence[str], told: set[str]) -> Path:
    results = Path("results") / study["study"]
    targets = [] if only_asks(options) else targets
    if (status := run_workflow(_keep(study), results, [*targets, *options], told)) or only_asks(options):
        raise typer.Exit(status)
    return results


def best_time_scales(replicas: Any) -> dict[str, float]:
    """For each pattern, the value with the highest mean D_eff in the search's table of replicas."""
    return {
        pattern: float(replicas[replicas.swimmer == pattern].groupby(f"{parameter}_s").d_eff_um2_s.mean().idxmax())
        for pattern, (parameter, _) in TIME_SCALES.items()
    }


def _search(study: dict[str, Any], options: Sequence[str], told: set[str]) -> dict[str, dict[str, str]]:
    """The tuned swimmers. The search has a seed of its own, so that its luck does not carry into the ranking."""
    sweeps = [
        {"name": pattern, "media": [MEDIUM], "swimmers": [pattern], "replicas": SEARCH_REPLICAS}
        | {"vary": {parameter: [f"{value:g} s" for value in values]}}
        for pattern, (parameter, values) in TIME_SCALES.items()
    ]
    search = {**study, "study": f"{study['study']}_search", "seed": study["seed"] + 1, "sweeps": sweeps}
    replicas = read_table(_run(search, ["replicas.csv"], options, told) / "tables" / "replicas.csv")
    if replicas.d_eff_um2_s.isna().any():
        raise InputError("--duration: the runs are too short for a fit, so there is nothing to optimise.")
    tuned = {}
    for pattern, best in best_time_scales(replicas).items():
        parameter, values = TIME_SCALES[pattern]
        edge = ", at the edge of the values tried" if best in (values[0], values[-1]) else ""
        console.print(f"{pattern}: the best {parameter} is {best:g} s{edge}")
        tuned[f"{pattern}, {parameter} {best:g} s"] = {"pattern": pattern, parameter: f"{best:g} s"}
    return tuned


def _plan(study: dict[str, Any], options: Sequence[str]) -> Plan:
    return Plan(validate_study(overlay(parse_yaml(_as_text(study), "the options"), config_changes(options))))


def _lengthened(study: dict[str, Any], names: Iterable[str], factor: int, options: Sequence[str]) -> dict[str, Any]:
    plan, swimmers = _plan(study, options), dict(study.get("swimmers", {}))
    for case in plan.cases:
        if (name := case.swimmer.name) in names:
            own = plan.run_of(case.medium, case.swimmer).simulation
            times = {"warmup": f"{factor * own.warmup:.12g} s", "duration": f"{factor * own.duration:.12g} s"}
            swimmers[name] = {**swimmers.get(name, {"pattern": name}), "simulation": times}
    return {**study, "swimmers": swimmers}


def _settle(study: dict[str, Any], deadline: float, options: Sequence[str], told: set[str]) -> Path:
    """Lengthen the runs that have not converged while time is left. An earlier call's longer runs are built on."""
    study = _earlier_version(study) or study
    plan = _plan(study, options)
    with_probes = 1 + len(plan.probe_runs) / len(plan.runs)
    while True:
        results = _run(study, [], options, told)
        names = unsettled(read_table(results / "tables" / "ranking.csv"))
        times = read_table(results / "wall_times.csv").set_index("swimmer").wall_time_s
        coming = next_round(dict(with_probes * times[names]), cores_of(options), deadline - time.monotonic())
        if not coming:
            return results
        console.print(f"Not converged yet: {'; '.join(names)}.")
        console.print(f"Making these runs {coming.factor} times as long, which takes about {coming.seconds:.0f} s.")
        study = _lengthened(study, names, coming.factor, options)


def rank_patterns(
    study: dict[str, Any], replicas: int, optimise: bool, options: Sequence[str], budget: float | None = None
) -> None:
    """`study` lacks only its sweeps. Runs are lengthened until they settle, for up to `budget` s, if there is one."""
    deadline = time.monotonic() + (budget or 0)
    lengthens = budget is not None and "duration" not in (config_changes(options).get("simulation") or {})
    refuse_other_places(options)
    swimmers = list(built_in_specs())
    sweep = {"name": RANKING_SWEEP, "media": [MEDIUM], "swimmers": swimmers, "replicas": replicas}
    plan = _plan({**study, "sweeps": [sweep]}, options)
    _refuse_another_samples_name(study)
    with about(f"media.{MEDIUM}"):
        sample = read_sample(plan.media[MEDIUM].recipe)
    console.print(sample.summary)
    show_slice(sample.pore)
    told = {f"poreswim: {MEDIUM}: {sample.summary}"}  # every round of the workflow looks at the sample anew
    del sample
    if optimise:
        study = {**study, "swimmers": _search(study, options, told)}
        swimmers += study["swimmers"]
    study = {**study, "sweeps": [sweep]}
    results = _settle(study, deadline, options, told) if lengthens else _run(study, [], options, told)

    medium = read_table(results / "tables" / "media.csv").iloc[0]
    axes = ", ".join(axis for axis in "xyz" if medium[f"percolates_{axis}"]) or "no axis"
    console.print(
        f"\nPorosity {medium.porosity:.4f}, mean pore radius {medium.pore_radius_um:.3g} um. A rod can pass along "
        f"{axes}; {medium.closed_start_fraction:.1%} of the rods start in closed pores."
    )
    ranking = read_table(results / "tables" / "ranking.csv")
    show_ranking(ranking)
    if unsettled(ranking):
        advice = "Run this again to go on, or raise --budget." if lengthens else "Leave out --duration."
        console.print(f"Some values have not converged, and longer runs may change the order. {advice}")
    if (kept := results / "tables" / "warnings.csv").exists() and len(read_table(kept)):
        console.print(f"Mind the warnings from before the runs, which are kept in {kept}.")
    console.print(f"The ranking is in {results / 'tables' / 'ranking.csv'} and {results / 'figures' / 'ranking.pdf'}.")
    console.print(f"The page to open in a browser is {results / 'summary.html'}.")
