"""One case's rows of `arrival.csv`, `breakthrough.csv` and `profile.csv`, and what it is ranked by."""

import math
from collections.abc import Iterator, Sequence

from poreswim.analysis.fit import finite_error, mean_and_error
from poreswim.observables.arrival.result import Passage
from poreswim.observables.base import CaseSource, Row
from poreswim.observables.probes import SIGNIFICANT, TOLERANCE
from poreswim.observables.ranks import Criterion, Score
from poreswim.observables.spreading.resolution import TOLERATED_SNAGGING, WALL_WORDS
from poreswim.observables.stored import Fit


def _probes_of(case: CaseSource) -> dict[str, Passage]:
    return {wall: Passage.of(Fit.load(path)) for wall, path in case.get("probes", {}).items()}


def _differs(own: Passage, probe: Passage, wall: str) -> bool:
    """Return whether another wall changes the speed of passage or the fraction arrived by more than is tolerated."""
    speed_error = math.hypot(*(each.median_agent_error / each.median**2 for each in (own, probe)))
    for value, other, error in [
        (1 / own.median, 1 / probe.median, speed_error),
        (own.arrived.mean(), probe.arrived.mean(), math.hypot(own.arrived_agent_error, probe.arrived_agent_error)),
    ]:
        tolerance = TOLERATED_SNAGGING if wall == "sharp" and other < value else TOLERANCE
        if abs(other - value) > max(tolerance * value, SIGNIFICANT * error):
            return True
    return False


def _differing_probes(passage: Passage, case: CaseSource) -> dict[str, Passage]:
    return {wall: probe for wall, probe in _probes_of(case).items() if _differs(passage, probe, wall)}


def _in_words(passage: Passage) -> str:
    arrived = f"{passage.arrived.mean():.0%} arrive"
    return arrived if math.isnan(passage.median) else f"{arrived}, half of all by {passage.median:.4g} s,"


def _notes(passage: Passage, fit: Fit, probes: dict[str, Passage]) -> Iterator[str]:
    """Yield the reason for each empty cell, and for any doubt."""
    missing = int((passage.arrival_times == math.inf).sum())
    by_the_end = f"after {passage.column_duration:g} s"
    if math.isnan(passage.median):
        yield f"no median or mean: only {passage.arrived.mean():.1%} have arrived {by_the_end}"
    elif missing:
        yield f"no mean: {missing} of {passage.arrival_times.size} cells have not arrived {by_the_end}"
    if passage.attached.any():
        if passage.on_their_way and math.isnan(passage.log_removal):
            yield f"no log_removal: {passage.on_their_way:.1%} are still on their way"
        elif math.isnan(passage.log_removal):
            yield f"log_removal is over {math.log10(passage.arrival_times.size):.1f}: it takes more agents to tell"
        elif fit.provenance["settings"]["rod"].get("detachment_rate"):
            yield "log_removal holds for this duration: the attached cells will come off"
    if probes:
        others = " and ".join(f"{_in_words(probe)} with {WALL_WORDS[wall]}" for wall, probe in probes.items())
        yield f"the voxels decide this value: {others}"
    if passage.column_note:
        yield passage.column_note


def _arrival(passage: Passage, fit: Fit, case: CaseSource) -> Iterator[Row]:
    probes = _differing_probes(passage, case)
    yield {
        "column_length_um": passage.column_length,
        **mean_and_error("arrived", "", passage.arrived),
        "median_arrival_s": passage.median,
        "median_arrival_sem_s": finite_error(passage.replica_medians),
        **mean_and_error("mean_arrival", "_s", passage.replica_means),
        "attached": passage.attached.mean(),
        "retardation": passage.median / passage.water_time,
        "log_removal": passage.log_removal,
        **mean_and_error("mean_depth", "_um", passage.mean_depths),
        "replicas": len(passage.arrival_times),
        "recorded_s": passage.column_duration,
        "resolved": not probes,
        "note": "; ".join(_notes(passage, fit, probes)),
    }


def _breakthrough(passage: Passage, fit: Fit, case: CaseSource) -> Iterator[Row]:
    for time in passage.curve_times:
        arrived = passage.arrived if time == passage.column_duration else passage.arrived_by(time)
        yield {"time_s": time, "pore_volumes": time / passage.water_time, **mean_and_error("arrived", "", arrived)}


def _profile(passage: Passage, fit: Fit, case: CaseSource) -> Iterator[Row]:
    for snapshot, time in enumerate(passage.profile_times):
        for place, depth in enumerate(passage.bin_centres):
            everyone, attached = passage.profile[:, snapshot, :, place].T
            yield {
                "time_s": time,
                "depth_um": depth,
                **mean_and_error("fraction", "", everyone),
                **mean_and_error("attached_fraction", "", attached),
            }


ROWS = {"arrival": _arrival, "breakthrough": _breakthrough, "profile": _profile}


def criteria(passages: Sequence[Passage], cases: Sequence[CaseSource]) -> list[Criterion]:
    """Return what rivals in a column are ranked by: the median, else the fraction arrived, else the depth reached.

    If their runs differ in length, only the time that all have had counts.
    """
    end = min(passage.column_duration for passage in passages)
    latest = end if any(math.isnan(passage.median) for passage in passages) else math.inf
    medians = []
    fractions = []
    depths = []
    for passage, case in zip(passages, cases, strict=True):
        variants = [passage, *_differing_probes(passage, case).values()]
        times = [math.inf if math.isnan(each.median) else each.median for each in variants]
        median = passage.median if passage.median <= latest else math.nan
        medians.append(Score(median, passage.replica_medians, voxels=(min(times), max(times))))
        arrived = [each.arrived_by(end * (1 + 1e-9)) for each in variants]
        means = [each.mean() for each in arrived]
        fractions.append(Score(means[0], arrived[0], voxels=(min(means), max(means))))
        reached = [each.mean_depths.mean() for each in variants]
        depths.append(Score(reached[0], passage.mean_depths, voxels=(min(reached), max(reached))))
    return [
        Criterion("median_arrival_s", medians, highest_first=False),
        Criterion("arrived", fractions, passes_on_zero=True),
        Criterion("mean_depth_um", depths),
    ]
