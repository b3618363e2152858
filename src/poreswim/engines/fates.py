"""Each cell's fate, and the rules that decide it, laid out for the compiled code of `watch.py`."""

import math
from typing import NamedTuple

import numpy as np

from poreswim.fields.environment import Environment
from poreswim.model.rod import Rod
from poreswim.model.run import Run
from poreswim.support.errors import InputError
from poreswim.support.text import unknown
from poreswim.trajectories.events import EVENTS, Event

ARRIVAL, ATTACHMENT, DETACHMENT, CONTACT = range(len(EVENTS))
FREE, ATTACHED, FINISHED = range(3)  # a cell has finished once it has arrived, or has attached for good
FATE = np.dtype(
    [
        ("status", "i8"),
        ("random", "u8"),  # a stream of its own, so that attachment changes none of a cell's other draws
        ("first", "i8", len(EVENTS)),  # the control interval at whose end each event first happened; 0 is never
        ("count", "i8", len(EVENTS)),  # after the warm-up
        ("position", "f8", 3),  # the last pose that it reached while it was free
        ("director", "f8", 3),
        ("since", "i8"),  # the control interval at which it attached
        ("wake", "i8"),  # and when the controller would then have been needed next
    ],
    align=True,
)


class Rules(NamedTuple):
    """What to look for at the end of each control interval. Lengths are in µm."""

    apply: bool  # if not, the engines skip all of this
    warmup_intervals: int
    # Contact with a wall, and the probabilities for one control interval.
    notes_contact: bool
    arm: float
    contact_gap: float
    chip_depth: float
    attaching: float
    detaching: float
    # A column. The defaults are for none.
    axis: int = 0
    sense: float = 1.0
    inlet: float = 0.0  # its coordinate on the axis
    length: float = math.inf
    counts_mirror_image: bool = False  # then a cell also arrives at −length
    turns_back: bool = False  # at the inlet


def recorded_events(environment: Environment, run: Run) -> tuple[str, ...]:
    """Return the names of the events that a run records: those it asks for, and those of its column and its cell."""
    if strange := [name for name in run.events if name not in EVENTS]:
        raise InputError(f"events: {unknown('event', strange[0], EVENTS)}")
    wanted = set(run.events)
    if environment.column:
        wanted.add("arrival")
    if run.rod.attachment_rate:
        wanted.update(("attachment", "detachment", "contact"))
    return tuple(name for name in EVENTS if name in wanted)


def _probabilities(rod: Rod, interval: float) -> tuple[float, float]:
    """Return those of attaching and of detaching within an interval. Their ratio is exactly that of the rates."""
    both = rod.attachment_rate + rod.detachment_rate
    if not both:
        return 0.0, 0.0
    relaxed = -math.expm1(-both * interval)
    return relaxed * rod.attachment_rate / both, relaxed * rod.detachment_rate / both


def rules_of(environment: Environment, run: Run) -> Rules:
    """Return the rules for this run."""
    events = recorded_events(environment, run)
    medium = environment.medium
    attaching, detaching = _probabilities(run.rod, run.simulation.control_interval)
    rules = Rules(
        apply=bool(events),
        warmup_intervals=run.simulation.warmup_intervals,
        notes_contact="contact" in events,
        arm=float(run.rod.arm),
        contact_gap=float(run.rod.contact_gap),
        chip_depth=float(medium.depth),
        attaching=attaching,
        detaching=detaching,
    )
    column = environment.column
    if column is None:
        return rules
    assert column.length is not None
    return rules._replace(
        axis=column.axis,
        sense=float(column.direction[column.axis]),
        inlet=column.inlet_plane(medium),
        length=column.length,
        counts_mirror_image=column.inlet == "closed",
        turns_back=column.turns_cells_back(medium),
    )


def new_fates(positions: np.ndarray, directors: np.ndarray, mind_seeds: np.ndarray) -> np.ndarray:
    """Return the fates of cells that start free, in these poses [agent, axis]."""
    fates = np.zeros(len(positions), FATE)
    fates["position"] = positions
    fates["director"] = directors
    fates["random"] = ~mind_seeds  # anywhere far from the controller's place in the generator's cycle will do
    return fates


def events_of(fates: np.ndarray, names: tuple[str, ...], control_interval: float) -> dict[str, Event]:
    """Return the events of these names, as a trajectory stores them."""
    first = np.where(fates["first"] > 0, fates["first"] * control_interval, np.inf)
    return {name: Event(first[:, EVENTS.index(name)], fates["count"][:, EVENTS.index(name)]) for name in names}
