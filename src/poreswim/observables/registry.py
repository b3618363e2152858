"""The observables, and their tables and figures by name. It is quick to import."""

from collections.abc import Collection
from importlib import import_module
from typing import Any

from poreswim.observables.base import Observable, Table
from poreswim.observables.stored import Fit
from poreswim.support import identity
from poreswim.support.files import PathLike

# A new observable is one more line here: its module in this package, and its class.
_CLASSES = (
    "spreading.observable.Spreading",
    "ageing.Ageing",
    "drift.observable.Drift",
    "turns.Turns",
    "occupancy.Occupancy",
    "arrival.observable.Arrival",
)


def _instance_of(path: str) -> Observable:
    module, _, name = path.rpartition(".")
    return getattr(import_module(f"poreswim.observables.{module}"), name)()


OBSERVABLES: dict[str, Observable] = {each.name: each for each in map(_instance_of, _CLASSES)}
SWEEP_RANKING = Table(
    "sweep_ranking",
    "The swimmers of each sweep with conditions, such as a column, in order of what that sweep measures.",
    ("rank", "ranked_by", "value", "value_sem", "rank_certain"),
    needs_probes=True,
)
OWNERS: dict[str, Observable] = {table.name: each for each in OBSERVABLES.values() for table in each.tables}
TABLES: dict[str, Table] = {table.name: table for each in OBSERVABLES.values() for table in each.tables}
TABLES[SWEEP_RANKING.name] = SWEEP_RANKING
FIGURES: dict[str, Observable] = {each.figure: each for each in OBSERVABLES.values() if each.figure}


def caption_of(stem: str) -> str:
    """Return the caption of an observable's figure, such as `sweep_pore_size`, or nothing for any other figure."""
    return next((each.caption for kind, each in FIGURES.items() if stem.startswith(f"{kind}_")), "")


def applying(conditions: Collection[str] = ()) -> list[Observable]:
    """Return the observables that are measured under the conditions with these names."""
    return [each for each in OBSERVABLES.values() if each.applies_to(conditions)]


def applies(name: str, conditions: Collection[str] = ()) -> bool:
    """Return whether the observable `name` is measured under the conditions with these names."""
    return OBSERVABLES[name].applies_to(conditions)


def fit_made_from(runs: list[str], window: Any, conditions: Collection[str] = ()) -> identity.MadeFrom:
    """Return what a fit is made from. `runs` are identities, and `window` is None if it is chosen.

    An observable counts only from its second version on, so adding one leaves the stored fits valid.
    """
    made_from = identity.fit_made_from(runs, window)
    if raised := {each.name: each.version for each in applying(conditions) if each.version > 1}:
        made_from["observables"] = raised
    return made_from


def lacking(fit: PathLike, conditions: Collection[str] = ()) -> list[str]:
    """Return the names of the observables that apply to a stored fit, but are newer than it."""
    stored = Fit.load(fit, with_arrays=False).observables
    return [each.name for each in applying(conditions) if each.name not in stored]
