"""A pattern and its agents' minds, laid out as the arrays that the compiled controller reads."""

from typing import NamedTuple

import numpy as np

from poreswim.motility.pattern import Chances, Law, Pattern

SWIM, TURN, PAUSE, REVERSE = range(4)
ACTIONS = {"swim": SWIM, "turn": TURN, "pause": PAUSE, "reverse": REVERSE}
ENDLESS, FIXED, EXPONENTIAL, GAMMA, POWER_LAW, UNIFORM, DIFFUSIVE, ISOTROPIC = range(8)
LAWS = {
    "endless": ENDLESS,
    "fixed": FIXED,
    "exponential": EXPONENTIAL,
    "gamma": GAMMA,
    "power_law": POWER_LAW,
    "uniform": UNIFORM,
    "diffusive": DIFFUSIVE,
    "isotropic": ISOTROPIC,
}
NO_SENSOR, DISPLACEMENT, SPEED, CONTACT, FREE = range(5)
SENSORS = {"displacement": DISPLACEMENT, "speed": SPEED, "contact": CONTACT, "free": FREE}
BY_CLOCK, BY_SENSOR = range(2)
NOT_STARTED = -1
ANGLE_BINS = 45  # 4° each, so that a right angle is the middle of a bin

_LAW = [("name", "i8"), ("scale", "f8"), ("shape", "f8")]
PHASE = np.dtype(
    [
        ("action", "i8"),
        ("duration", _LAW),
        ("angle", _LAW),
        ("sensor", "i8"),
        ("memory", "i8"),  # in control intervals
        ("below", "f8"),
        ("speed", "f8"),
        ("circling", "f8"),
    ],
    align=True,
)
MIND = np.dtype(
    [
        ("wake", "i8"),  # the next control interval at which this agent needs the controller
        ("phase", "i8"),
        ("started", "i8"),
        ("ends", "i8"),
        ("random", "u8"),
        ("sign", "f8"),  # positive forwards and negative backwards; its size is this cell's speed over the mean
        ("sensed_speed", "f8"),  # or, for a sensor of contact, for how many intervals its condition has held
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


class Program(NamedTuple):
    phases: np.ndarray  # of PHASE
    following: np.ndarray  # cumulative chances [BY_CLOCK or BY_SENSOR, phase, next phase]
    speed: float
    control_interval: float
    warmup_intervals: int
    wall_speed: float = 1.0

    @property
    def feels_walls(self) -> bool:
        return self.wall_speed != 1 or bool((self.phases["sensor"] >= CONTACT).any())


class Minds(NamedTuple):
    agents: np.ndarray  # of MIND
    past_positions: np.ndarray  # a ring, [interval, agent, axis]
    turn_histogram: np.ndarray  # counts, [attempted, actual]


def _law_row(law: Law | None) -> tuple[int, float, float]:
    return (LAWS[law.name], law.scale, law.shape) if law else (ENDLESS, 0.0, 0.0)


def _cumulative(chances: Chances, count: int) -> np.ndarray:
    row = np.zeros(count)
    for index, chance in chances:
        row[index] = chance
    cumulative = row.cumsum()
    return cumulative / cumulative[-1] if chances else np.ones(count)


def compile_pattern(
    pattern: Pattern, speed: float, control_interval: float, warmup_intervals: int, wall_speed: float = 1.0
) -> Program:
    count = len(pattern.phases)
    phases = np.zeros(count, PHASE)
    following = np.ones((2, count, count))
    for index, phase in enumerate(pattern.phases):
        sensing = (NO_SENSOR, 0, 0.0)
        if sensor := phase.sensor:
            sensing = (SENSORS[sensor.name], max(1, round(sensor.memory / control_interval)), sensor.below)
            following[BY_SENSOR, index] = _cumulative(sensor.following, count)
        motion = ((speed if phase.speed is None else phase.speed) * (phase.action == "swim"), phase.circling)
        phases[index] = (ACTIONS[phase.action], _law_row(phase.duration), _law_row(phase.angle), *sensing, *motion)
        following[BY_CLOCK, index] = _cumulative(phase.following, count)
    return Program(phases, following, float(speed), float(control_interval), int(warmup_intervals), float(wall_speed))


def new_minds(program: Program, seeds: np.ndarray, paces: np.ndarray | float = 1.0) -> Minds:
    """Minds about to enter the first phase, one for each 64-bit seed. `paces` are the cells' speeds over the mean."""
    agents = np.zeros(len(seeds), MIND)
    agents["phase"], agents["sign"], agents["random"] = NOT_STARTED, paces, seeds
    remembered = program.phases["memory"][program.phases["sensor"] == DISPLACEMENT]
    ring = max(2, int(remembered.max(initial=0)) + 1)
    return Minds(agents, np.zeros((ring, len(seeds), 3)), np.zeros((ANGLE_BINS, ANGLE_BINS), np.int64))
