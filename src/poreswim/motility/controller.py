"""The one controller: it plays any pattern, for either engine.

At the start of a control interval an engine calls `control` for each agent whose `wake` has come. If that
returns True, the engine applies the `speed` and `spin` that it then finds in the agent's state, its `mind`.
"""

import math
from typing import Any

import numpy as np

from poreswim.motility import laws
from poreswim.motility.dispatch import by_number
from poreswim.motility.distributions import ANGLES, DURATIONS
from poreswim.motility.laws import uniform
from poreswim.motility.program import ABSENT, ANGLE_BINS, BY_CLOCK, BY_SENSOR, NOT_STARTED, Minds, Program
from poreswim.motility.sensors import SENSORS, Cell
from poreswim.motility.sensors import Triple as Triple
from poreswim.support.compiled import EntryPoint, helper, inlined

NEVER = 2**60

_draw_duration = by_number("draw_duration", [getattr(laws, kind.sampler) for kind in DURATIONS.values()])
_draw_angle = by_number("draw_angle", [getattr(laws, kind.sampler) for kind in ANGLES.values()])
_start_sensor = by_number("start_sensor", [inlined(kind.start) for kind in SENSORS.values()])
_sensor_fires = by_number("sensor_fires", [inlined(kind.fires) for kind in SENSORS.values()])


@helper
def _choose_phase(mind: Any, following: np.ndarray, cause: int) -> int:
    draw = uniform(mind)
    chosen = 0
    while following[cause, mind.phase, chosen] < draw:
        chosen += 1
    return chosen


@helper
def _start_turn(mind: Any, law: Any, duration: float, director: Triple) -> None:
    x, y, z = director
    normal_x = normal_y = normal_z = size = 0.0
    while size < 1e-3:  # director × an isotropic vector points anywhere in the normal plane
        height = 2 * uniform(mind) - 1
        azimuth = 2 * math.pi * uniform(mind)
        ring = math.sqrt(1 - height * height)
        a, b = ring * math.cos(azimuth), ring * math.sin(azimuth)
        normal_x, normal_y, normal_z = y * height - z * b, z * a - x * height, x * b - y * a
        size = math.sqrt(normal_x * normal_x + normal_y * normal_y + normal_z * normal_z)
    mind.attempted = _draw_angle(law.number, mind, law, duration)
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
        if program.phases[mind.phase].turns and mind.started >= program.warmup_intervals:
            _count_turn(mind, minds.turn_histogram, director)
        mind.phase = _choose_phase(mind, program.following, cause)
    while program.phases[mind.phase].reverses:
        mind.sign = -mind.sign
        mind.phase = _choose_phase(mind, program.following, np.int64(BY_CLOCK))

    phase = program.phases[mind.phase]
    intervals = NEVER
    if phase.duration.number != ABSENT:
        drawn = _draw_duration(phase.duration.number, mind, phase.duration, 0.0) / program.control_interval
        intervals = max(1, int(min(drawn + 0.5, NEVER)))
    mind.started = now
    mind.ends = now + intervals
    mind.spin[0], mind.spin[1], mind.spin[2] = 0.0, 0.0, phase.circling
    if phase.turns:
        _start_turn(mind, phase.angle, intervals * program.control_interval, director)


@inlined
def _observe(
    program: Program, minds: Minds, agent: int, slot: int, position: Triple, director: Triple, touching: bool
) -> Cell:
    """What the sensor of an agent's present phase gets to know."""
    mind = minds.agents[agent]
    phase = program.phases[mind.phase]
    past = minds.past_positions
    then = slot - phase.sensor.looks_back
    if then < 0:
        then += len(past)
    moved = (position[0] - past[then, agent, 0], position[1] - past[then, agent, 1], position[2] - past[then, agent, 2])
    speed = abs(mind.sign) * (phase.speed if phase.swims else program.speed)
    return Cell(position, director, mind.sign > 0, speed, touching, moved, program.control_interval)


@inlined
def control(
    program: Program, minds: Minds, agent: int, now: int, slot: int, position: Triple, director: Triple, touching: bool
) -> bool:
    """Let one agent decide, and return whether it has a new command.

    `slot` is `now` modulo the length of the ring of past positions.
    """
    mind = minds.agents[agent]
    fired = False
    if mind.phase != NOT_STARTED:
        sensor = program.phases[mind.phase].sensor
        if sensor.number != ABSENT:
            cell = _observe(program, minds, agent, slot, position, director, touching)
            if _sensor_fires(sensor.number, mind.sensor_state, sensor.keys, cell):
                fired = now - mind.started >= sensor.keys.memory
    changed = fired or now >= mind.ends
    if changed:
        _change_phase(program, minds, agent, BY_SENSOR if fired else BY_CLOCK, now, director)

    phase = program.phases[mind.phase]
    senses = phase.sensor.number != ABSENT
    if senses:
        if changed:
            cell = _observe(program, minds, agent, slot, position, director, touching)
            _start_sensor(phase.sensor.number, mind.sensor_state, cell)
        past = minds.past_positions
        past[slot, agent, 0], past[slot, agent, 1], past[slot, agent, 2] = position
    mind.wake = now + 1 if senses or program.wall_speed != 1 else mind.ends
    earlier_speed = mind.speed
    mind.speed = mind.sign * phase.speed * (program.wall_speed if touching else 1.0)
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
