"""Chemotaxis, for either engine: before the controller acts, a cell senses, and its phase's end moves.

motility/chemotaxis.py has the model. A cell's clock need only be right when its phase ends. So it senses when it
expects that, and before then only often enough for its filter.
"""

import math
from typing import NamedTuple

import numpy as np

from poreswim.fields.base import Gradient
from poreswim.fields.solving.lookup import NO_LATTICE, Lattice, lattice_of, potential_at
from poreswim.model.run import Run
from poreswim.motility.chemotaxis import LOGARITHMIC, NO_LOGARITHM, SIGNALS, signal_at
from poreswim.motility.controller import NEVER, Triple
from poreswim.motility.program import NOT_STARTED, Minds
from poreswim.support.compiled import EntryPoint, inlined
from poreswim.support.errors import InputError

_LINEAR = -1  # in place of a signal's number
_LARGEST_EXPONENT = 20.0
_LONGEST_WAIT = 24  # control intervals
_SHARE_OF_THE_MEMORY = 0.125  # that a cell may wait, so that its filter changes little meanwhile
_signal_at = inlined(signal_at)


class Sensing(NamedTuple):
    """All that it takes to go from a position to the rate of a cell's clock. The defaults are for no chemotaxis."""

    apply: bool = False
    has_detour: bool = False
    detour: Lattice = NO_LATTICE
    # The concentration is offset + slope × (coordinate + detour). Outside a column, that is the signal itself.
    axis: int = 0
    offset: float = 0.0
    slope: float = 0.0
    floor: float = 0.0
    signal: int = _LINEAR
    half_saturation: float = 0.0
    order: int = 0
    longest_wait: int = 1  # in control intervals
    kept: np.ndarray = np.zeros(0)  # of the filter, by the number of half intervals
    gains: np.ndarray = np.zeros(0)  # [phase]


def sensing_of(gradient: Gradient | None, run: Run) -> Sensing:
    """Return how the cells of this run sense this gradient."""
    chemotaxis = run.pattern.chemotaxis
    if gradient is None or chemotaxis is None or not run.pattern.heeds_attractants:
        return Sensing()
    interval = run.simulation.control_interval
    longest_wait = max(1, min(_LONGEST_WAIT, int(_SHARE_OF_THE_MEMORY * chemotaxis.memory / interval)))
    sensing = Sensing(
        apply=True,
        has_detour=gradient.detour is not None,
        detour=lattice_of(gradient.detour) if gradient.detour else NO_LATTICE,
        axis=gradient.axis,
        order=int(chemotaxis.order),
        longest_wait=longest_wait,
        kept=np.exp(-np.arange(2 * longest_wait + 1) * interval / (2 * chemotaxis.memory)),
        gains=np.array([run.pattern.gain_in(phase) for phase in run.pattern.phases], float),
    )
    if gradient.floor is None:
        if chemotaxis.signal == LOGARITHMIC and not gradient.at_origin:
            raise InputError(NO_LOGARITHM)
        return sensing._replace(slope=chemotaxis.sensitivity(gradient.at_origin) * gradient.slope)
    return sensing._replace(
        offset=gradient.at_origin - gradient.slope * gradient.origin,
        slope=float(gradient.slope),
        floor=float(gradient.floor),
        signal=SIGNALS.index(chemotaxis.signal),
        half_saturation=float(chemotaxis.half_saturation),
    )


@inlined
def _signal(sensing: Sensing, position: Triple) -> float:
    way = position[sensing.axis]
    if sensing.has_detour:
        way += potential_at(sensing.detour, position)
    level = sensing.offset + sensing.slope * way
    if sensing.signal == _LINEAR:
        return level
    return _signal_at(sensing.signal, sensing.half_saturation, max(level, sensing.floor))


@inlined
def next_due(sensing: Sensing, minds: Minds, agent: int) -> int:
    """Return the control interval in which a cell must sense again."""
    senses = minds.senses[agent]
    left = (minds.agents[agent].ends - senses.sensed) * senses.shortening
    return senses.sensed + math.ceil(min(left, sensing.longest_wait))


@inlined
def is_due(sensing: Sensing, minds: Minds, agent: int, now: int) -> bool:
    """Return whether a cell must sense now. One that is held does not, nor one whose phase has no end."""
    return minds.agents[agent].wake < NEVER and now >= next_due(sensing, minds, agent)


@inlined
def sense(sensing: Sensing, minds: Minds, agent: int, now: int, position: Triple) -> None:
    """Let one cell remember the time that it has waited, and move the end of its phase by what its clock has lost."""
    mind, senses = minds.agents[agent], minds.senses[agent]
    signal = _signal(sensing, position)
    waited, rise = (0, 0.0) if math.isnan(senses.signal) else (now - senses.sensed, signal - senses.signal)
    senses.signal, senses.sensed = signal, now
    # Each order of the filter follows the one below it.
    kept = sensing.kept[2 * waited]
    before = senses.filter[0]
    latest = senses.filter[0] = kept * before + sensing.kept[waited] * rise
    for order in range(1, sensing.order + 1):
        below = (before + latest) / 2
        before = senses.filter[order]
        latest = senses.filter[order] = below + kept * (before - below)
    if mind.phase == NOT_STARTED:
        return
    rate = math.exp(min(-sensing.gains[mind.phase] * (before + latest) / 2, _LARGEST_EXPONENT))
    senses.shortening = 1 / max(rate, 1.0)
    senses.delay += waited * (1 - rate)
    intervals = math.floor(senses.delay + 0.5)
    if intervals and sensing.gains[mind.phase]:
        senses.delay -= intervals
        mind.ends = max(mind.ends + intervals, now)
        mind.wake = min(mind.wake, mind.ends)


@EntryPoint
def sense_all(sensing: Sensing, minds: Minds, now: int, positions: np.ndarray) -> None:
    """Let every cell sense that is due, given positions [agent, axis]."""
    for agent in range(len(positions)):
        if is_due(sensing, minds, agent, now):
            sense(sensing, minds, agent, now, (positions[agent, 0], positions[agent, 1], positions[agent, 2]))
