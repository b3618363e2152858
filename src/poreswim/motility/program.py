"""A pattern and the controller's state, laid out as the arrays that the compiled controller reads."""

from typing import Any, NamedTuple

import numpy as np

from poreswim.motility.chemotaxis import HIGHEST_ORDER
from poreswim.motility.distributions import ANGLES, DURATIONS
from poreswim.motility.pattern import Chances, Law, Pattern, Phase, Sensor
from poreswim.motility.sensors import SENSORS

ABSENT = -1  # in place of the number that a sensor or a distribution has in its registry
BY_CLOCK, BY_SENSOR = range(2)
NOT_STARTED = -1
ANGLE_BINS = 45  # 4° each, so that a right angle is the middle of a bin

_SENSOR_KEYS = sorted({key for kind in SENSORS.values() for key in kind.keys} - {"memory"})
_SENSOR_STATE_SIZE = max(len(kind.state) for kind in SENSORS.values())
_LAW = [("number", "i8"), ("scale", "f8"), ("shape", "f8")]
_SENSOR = [
    ("number", "i8"),
    ("feels_walls", "?"),
    ("looks_back", "i8"),  # the control intervals over which `Cell.moved` is taken
    ("keys", [("memory", "i8"), *((key, "f8") for key in _SENSOR_KEYS)]),
]
PHASE = np.dtype(
    [
        ("swims", "?"),
        ("turns", "?"),
        ("reverses", "?"),
        ("duration", _LAW),
        ("angle", _LAW),
        ("sensor", _SENSOR),
        ("speed", "f8"),
        ("circling", "f8"),
    ],
    align=True,
)
# The controller's state for one agent. Times are counted in control intervals.
MIND = np.dtype(
    [
        ("wake", "i8"),  # when this agent next needs the controller
        ("phase", "i8"),
        ("started", "i8"),
        ("ends", "i8"),
        ("random", "u8"),
        ("sign", "f8"),  # positive forwards and negative backwards; its size is this cell's speed over the mean
        ("sensor_state", "f8", (_SENSOR_STATE_SIZE,)),
        ("speed", "f8"),  # the command to the engine, along the director, in µm/s
        ("spin", "f8", 3),  # likewise, in rad/s
        ("director_before_turn", "f8", 3),
        ("attempted", "f8"),
        ("turns", "f8"),
        ("attempted_sum", "f8"),
        ("actual_sum", "f8"),
    ],
    align=True,
)
# What one agent remembers of an attractant.
SENSES = np.dtype(
    [
        ("signal", "f8"),  # the latest; NaN before the first
        ("filter", "f8", (HIGHEST_ORDER + 1,)),  # Q for each order
        ("delay", "f8"),  # of its phase's end, in control intervals, that has not been rounded into `ends` yet
        ("sensed", "i8"),  # the control interval of the latest
        ("shortening", "f8"),  # the share of its phase's time that it will take, if its clock stays as fast
    ],
    align=True,
)


class Program(NamedTuple):
    """A pattern as the controller reads it."""

    phases: np.ndarray  # of PHASE
    following: np.ndarray  # cumulative probabilities [BY_CLOCK or BY_SENSOR, phase, next phase]
    speed: float
    control_interval: float
    warmup_intervals: int
    wall_speed: float = 1.0

    @property
    def feels_walls(self) -> bool:
        """Whether the engine must tell the controller which rods touch a wall."""
        return self.wall_speed != 1 or bool(self.phases["sensor"]["feels_walls"].any())


class Minds(NamedTuple):
    """The controller's state for a group of agents."""

    agents: np.ndarray  # of MIND
    past_positions: np.ndarray  # a ring, [interval, agent, axis]
    turn_histogram: np.ndarray  # counts, [attempted, actual]
    senses: np.ndarray = np.zeros(0, SENSES)


def _law_row(law: Law | None, names: list[str]) -> tuple[int, float, float]:
    if law is None:
        return ABSENT, 0.0, 0.0
    return names.index(law.name), law.scale, law.shape


def _sensor_row(sensor: Sensor | None, control_interval: float) -> tuple[Any, ...]:
    if sensor is None:
        return ABSENT, False, 0, 0
    memory = max(1, round(sensor.memory / control_interval))
    looks_back = memory if sensor.kind.remembers_path else 1
    keys = (memory, *(sensor.values.get(key, 0.0) for key in _SENSOR_KEYS))
    return list(SENSORS).index(sensor.name), sensor.kind.feels_walls, looks_back, keys


def _phase_row(phase: Phase, speed: float, control_interval: float) -> tuple[Any, ...]:
    return (
        phase.does.swims,
        phase.does.turns,
        phase.does.reverses,
        _law_row(phase.duration, list(DURATIONS)),
        _law_row(phase.angle, list(ANGLES)),
        _sensor_row(phase.sensor, control_interval),
        phase.swimming_speed(speed),
        phase.circling,
    )


def _cumulative(chances: Chances, count: int) -> np.ndarray:
    if not chances:
        return np.ones(count)
    row = np.zeros(count)
    for index, probability in chances:
        row[index] = probability
    cumulative = row.cumsum()
    return cumulative / cumulative[-1]


def compile_pattern(
    pattern: Pattern, speed: float, control_interval: float, warmup_intervals: int, wall_speed: float = 1.0
) -> Program:
    """The program that plays `pattern` for agents of this mean `speed` in µm/s, with a control interval in s."""
    count = len(pattern.phases)
    phases = np.zeros(count, PHASE)
    following = np.ones((2, count, count))
    for index, phase in enumerate(pattern.phases):
        phases[index] = _phase_row(phase, speed, control_interval)
        following[BY_CLOCK, index] = _cumulative(phase.following, count)
        if phase.sensor:
            following[BY_SENSOR, index] = _cumulative(phase.sensor.following, count)
    return Program(phases, following, float(speed), float(control_interval), int(warmup_intervals), float(wall_speed))


def new_minds(program: Program, seeds: np.ndarray, paces: np.ndarray | float = 1.0) -> Minds:
    """The state before the first phase, of one agent for each 64-bit seed. `paces` are speeds over the mean."""
    agents = np.zeros(len(seeds), MIND)
    agents["phase"] = NOT_STARTED
    agents["sign"] = paces
    agents["random"] = seeds
    ring = max(2, int(program.phases["sensor"]["looks_back"].max()) + 1)
    senses = np.zeros(len(seeds), SENSES)
    senses["signal"] = np.nan
    return Minds(agents, np.zeros((ring, len(seeds), 3)), np.zeros((ANGLE_BINS, ANGLE_BINS), np.int64), senses)
