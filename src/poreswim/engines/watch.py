"""Events: arrival, contact, attachment and detachment, for either engine.

At the end of each control interval an engine calls `watch` for each cell, and does what it returns.
"""

import math
from typing import Any

import numpy as np

from poreswim.engines.fates import ARRIVAL, ATTACHED, ATTACHMENT, CONTACT, DETACHMENT, FINISHED, FREE, Rules
from poreswim.motility.controller import NEVER, Triple
from poreswim.motility.laws import uniform
from poreswim.motility.program import Minds
from poreswim.support.compiled import EntryPoint, helper, inlined

# The cell keeps its new pose; or goes back to the one before this interval; or goes back and faces the other way.
KEEP, PUT_BACK, TURN_BACK = range(3)


@inlined
def _note(rules: Rules, fate: Any, event: int, now: int) -> None:
    if fate.first[event] == 0:
        fate.first[event] = now
    if now > rules.warmup_intervals:
        fate.count[event] += 1


@inlined
def _stop(fate: Any, mind: Any, status: int, now: int) -> None:
    """Hold the cell, and put its pattern to sleep."""
    fate.status = status
    fate.since = now
    fate.wake = mind.wake
    mind.wake = NEVER


@helper
def _reverse_ring(past: np.ndarray, agent: int, first: int, end: int) -> None:
    for index in range((end - first) // 2):
        one, other = first + index, end - 1 - index
        for axis in range(3):
            past[one, agent, axis], past[other, agent, axis] = past[other, agent, axis], past[one, agent, axis]


@helper
def _let_go(fate: Any, minds: Minds, agent: int, now: int) -> None:
    """Free the cell, and move its pattern's clocks and its sensor's memory on by the time that it has waited."""
    mind = minds.agents[agent]
    waited = now - fate.since
    fate.status = FREE
    mind.wake = fate.wake + waited
    mind.started += waited
    mind.ends += waited
    minds.senses[agent].sensed += waited
    past = minds.past_positions
    shift = waited % len(past)
    for first, end in ((0, len(past)), (0, shift), (shift, len(past))):  # three reversals rotate it in place
        _reverse_ring(past, agent, first, end)


@helper
def _invert_memory(fate: Any, minds: Minds, agent: int) -> None:
    """Invert what the cell remembers through its centre, so that it does not notice being turned back."""
    past = minds.past_positions
    for axis in range(3):
        minds.agents[agent].director_before_turn[axis] *= -1
        for slot in range(len(past)):
            past[slot, agent, axis] = 2 * fate.position[axis] - past[slot, agent, axis]


@inlined
def _touches_floor_or_ceiling(rules: Rules, position: Triple, director: Triple) -> bool:
    if math.isinf(rules.chip_depth):
        return False
    gap = min(position[2], rules.chip_depth - position[2]) - rules.arm * abs(director[2])
    return gap < rules.contact_gap


@inlined
def watch(
    rules: Rules, fate: Any, minds: Minds, agent: int, now: int, position: Triple, director: Triple, touching: bool
) -> int:
    """Note one cell's events, and return what the engine must do with it. `touching` concerns side walls only."""
    if fate.status != FREE:
        if fate.status == ATTACHED and uniform(fate) < rules.detaching:
            _note(rules, fate, DETACHMENT, now)
            _let_go(fate, minds, agent, now)
        return PUT_BACK

    depth = rules.sense * (position[rules.axis] - rules.inlet)
    if rules.turns_back and depth < 0:
        _invert_memory(fate, minds, agent)
        return TURN_BACK

    for axis in range(3):
        fate.position[axis] = position[axis]
        fate.director[axis] = director[axis]
    if (abs(depth) if rules.counts_mirror_image else depth) >= rules.length:
        _note(rules, fate, ARRIVAL, now)
        _stop(fate, minds.agents[agent], FINISHED, now)
    elif rules.notes_contact and (touching or _touches_floor_or_ceiling(rules, position, director)):
        _note(rules, fate, CONTACT, now)
        if uniform(fate) < rules.attaching:
            _note(rules, fate, ATTACHMENT, now)
            _stop(fate, minds.agents[agent], ATTACHED if rules.detaching else FINISHED, now)
    return KEEP


@EntryPoint
def watch_all(
    rules: Rules,
    fates: np.ndarray,
    minds: Minds,
    now: int,
    positions: np.ndarray,
    directors: np.ndarray,
    touching: np.ndarray,
) -> None:
    """Watch every cell, given arrays [agent, axis], for an engine that itself holds still those that are not free."""
    for agent in range(len(fates)):
        position = (positions[agent, 0], positions[agent, 1], positions[agent, 2])
        director = (directors[agent, 0], directors[agent, 1], directors[agent, 2])
        watch(rules, fates[agent], minds, agent, now, position, director, touching[agent])
