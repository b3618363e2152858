"""The one controller: it plays any pattern, for either engine.

At the start of a control interval an engine calls `control` for each agent whose `wake` has come. If that
returns True, the engine applies the `speed` and `spin` that it then finds in the agent's mind.
"""

import math
from typing import Any

import numpy as np

from poreswim.motility.laws import draw_angle, draw_duration, uniform
from poreswim.motility.program import (
    ANGLE_BINS,
    BY_CLOCK,
    BY_SENSOR,
    CONTACT,
    DISPLACEMENT,
    ENDLESS,
    NO_SENSOR,
    NOT_STARTED,
    REVERSE,
    SWIM,
    TURN,
    Minds,
    Program,
)
from poreswim.support.compiled import EntryPoint, helper, inlined

Triple = tuple[float, float, float]
NEVER = 2**60


@helper
def _choose_phase(mind: Any, following: np.ndarray, cause: int) -> int:
    draw, chosen = uniform(mind), 0
    while following[cause, mind.phase, chosen] < draw:
        chosen += 1
    return chosen


@helper
def _start_turn(mind: Any, law: Any, duration: float, director: Triple) -> None:
    x, y, z = director
    normal_x = normal_y = normal_z = size = 0.0
    while size < 1e-3:  # director × an isotropic vector points anywhere in the normal plane
        height, azimuth = 2 * uniform(mind) - 1, 2 * math.pi * uniform(mind)
        ring = math.sqrt(1 - height * height)
        a, b = ring * math.cos(azimuth), ring * math.sin(azimuth)
        normal_x, normal_y, normal_z = y * height - z * b, z * a - x * height, x * b - y * a
        size = math.sqrt(normal_x * normal_x + normal_y * normal_y + normal_z * normal_z)
    mind.attempted = draw_angle(mind, law, duration)
    rate = mind.attempted / duration / size
    mind.spin[0], mind.spin[1], mind.spin[2] = rate * normal_x, rate * normal_y, rate * normal_z
    mind.director_before_turn[0], mind.director_before_turn[1], mind.director_before_turn[2] = x, y, z


@inlined
def _angle_bin(angle: float) -> int:
    return min(int(angle / math.pi * ANGLE_BINS), ANGLE_BINS - 1)


@helper
def _count_turn(mind: Any, histogram: np.ndarray, director: Triple) -> None:
    before = mind.director_before_turn
    cosine = before[0] * director[0] + before[1] * director[1] + before[2] * director[2]
    actual = math.acos(min(1.0, max(-1.0, cosine)))
    mind.turns += 1
    mind.attempted_sum += mind.attempted
    mind.actual_sum += actual
    histogram[_angle_bin(mind.attempted), _angle_bin(actual)] += 1


@helper
def _change_phase(program: Program, minds: Minds, agent: int, cause: int, now: int, director: Triple) -> None:
    mind = minds.agents[agent]
    if mind.phase == NOT_STARTED:
        mind.phase = 0
    else:
        if program.phases[mind.phase].action == TURN and mind.started >= program.warmup_intervals:
            _count_turn(mind, minds.turn_histogram, director)
        mind.phase = _choose_phase(mind, program.following, cause)
    while program.phases[mind.phase].action == REVERSE:
        mind.sign = -mind.sign
        mind.phase = _choose_phase(mind, program.following, np.int64(BY_CLOCK))

    phase = program.phases[mind.phase]
    intervals = NEVER
    if phase.duration.name != ENDLESS:
        drawn = draw_duration(mind, phase.duration) / program.control_interval
        intervals = max(1, int(min(drawn + 0.5, NEVER)))
    mind.started, mind.ends = now, now + intervals
    own_speed = abs(mind.sign) * (phase.speed if phase.action == SWIM else program.speed)
    mind.sensed_speed = own_speed if phase.sensor < CONTACT else 0.0
    mind.spin[0], mind.spin[1], mind.spin[2] = 0.0, 0.0, phase.circling
    if phase.action == TURN:
        _start_turn(mind, phase.angle, intervals * program.control_interval, director)


@inlined
def _sensor_fires(
    program: Program, minds: Minds, agent: int, now: int, slot: int, position: Triple, director: Triple
) -> bool:
    mind = minds.agents[agent]
    phase = program.phases[mind.phase]
    past = minds.past_positions
    then = slot - (phase.memory if phase.sensor == DISPLACEMENT else 1)
    then += len(past) if then < 0 else 0
    x = position[0] - past[then, agent, 0]
    y = position[1] - past[then, agent, 1]
    z = position[2] - past[then, agent, 2]
    if phase.sensor == DISPLACEMENT:
        too_low = x * x + y * y + z * z < phase.below * phase.below
    else:
        along = (x * director[0] + y * director[1] + z * director[2]) / program.control_interval
        forward = along if mind.sign > 0 else -along
        mind.sensed_speed += (forward - mind.sensed_speed) / phase.memory
        too_low = mind.sensed_speed < phase.below
    return too_low and now - mind.started >= phase.memory


@inlined
def _contact_fires(mind: Any, phase: Any, touching: bool) -> bool:
    mind.sensed_speed = mind.sensed_speed + 1 if touching == (phase.sensor == CONTACT) else 0.0
    return mind.sensed_speed >= phase.memory


@inlined
def control(
    program: Program, minds: Minds, agent: int, now: int, slot: int, position: Triple, director: Triple, touching: bool
) -> bool:
    """Let one agent decide. `slot` is `now` modulo the length of the ring of past positions."""
    mind = minds.agents[agent]
    sensor = NO_SENSOR if mind.phase == NOT_STARTED else program.phases[mind.phase].sensor
    if sensor >= CONTACT:
        fired = _contact_fires(mind, program.phases[mind.phase], touching)
    else:
        fired = sensor != NO_SENSOR and _sensor_fires(program, minds, agent, now, slot, position, director)
    changed = fired or now >= mind.ends
    if changed:
        _change_phase(program, minds, agent, BY_SENSOR if fired else BY_CLOCK, now, director)
        sensor = program.phases[mind.phase].sensor
    if sensor != NO_SENSOR:
        past = minds.past_positions
        past[slot, agent, 0], past[slot, agent, 1], past[slot, agent, 2] = position
    mind.wake = now + 1 if sensor != NO_SENSOR or program.wall_speed != 1 else mind.ends
    earlier_speed = mind.speed
    mind.speed = mind.sign * program.phases[mind.phase].speed * (program.wall_speed if touching else 1.0)
    return changed or mind.speed != earlier_speed


@EntryPoint
def control_all(
    program: Program,
    minds: Minds,
    now: int,
    positions: np.ndarray,
    directors: np.ndarray,
    changed: np.ndarray,
    touching: np.ndarray,
) -> None:
    """Let every agent decide, given arrays [agent, axis], and mark in `changed` who has a new command."""
    slot = now % len(minds.past_positions)
    for agent in range(len(positions)):
        position = (positions[agent, 0], positions[agent, 1], positions[agent, 2])
        director = (directors[agent, 0], directors[agent, 1], directors[agent, 2])
        awake = minds.agents[agent].wake <= now
        changed[agent] = awake and control(program, minds, agent, now, slot, position, director, touching[agent])
