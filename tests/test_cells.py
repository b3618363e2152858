"""What real cells have beyond the paper's rod, against closed forms."""

import math
from dataclasses import replace

import numpy as np
import pytest
from helpers import FREE, assert_mean, make_run, plan_of, started

from poreswim.media.distance_field import voxel_medium
from poreswim.media.masks import Mask
from poreswim.media.pillars import Pillars
from poreswim.media.spheres import Spheres
from poreswim.model.rod import Rod
from poreswim.motility.free_space import free_spreading
from poreswim.motility.pattern import Law, Pattern, Phase, Sensor
from poreswim.study.preflight import preflight
from poreswim.support.errors import InputError

SECOND = 200  # control intervals
SLIT = np.abs(np.indices((40, 8, 8))[0] - 19.5) < 12  # 6 µm wide
WALLED = {
    "spheres": lambda: Spheres.random(25, box=24),
    "image": lambda: voxel_medium(SLIT, 0.25),
    "pillars": lambda: Pillars([[5, 5]], 3.5, (10, 10), 3),
    "mask": lambda: Mask.of(SLIT[..., 0], 0.25, 3),
}


def run_of(swimmer, more=""):
    plan = plan_of(f"{more}\nswimmers: {{a: {swimmer}}}\nsweeps: [{{name: a, media: [tight], swimmers: [a]}}]")
    return plan.run_of(plan.cases[0].medium, plan.cases[0].swimmer)


def test_the_heading_decays_with_the_given_rotational_diffusivity():
    directors = started(FREE, make_run(rod=Rod(rotational_diffusivity=0.057), agents=2000)).advance(
        0, SECOND * np.array([0, 5])
    )[1]
    assert_mean((directors[0] * directors[1]).sum(axis=1), math.exp(-2 * 0.057 * 5))


@pytest.mark.parametrize("diffusivity", [0.01, 20])
def test_a_cell_diffuses_as_given_and_keeps_its_speed(diffusivity):
    run = run_of(
        f"{{pattern: straight, speed: 5 um/s, rotational_diffusivity: 1e-6 /s, diffusivity: {diffusivity} um^2/s}}"
    )
    run = replace(run, simulation=replace(run.simulation, agents=1000))
    second = round(1 / run.simulation.control_interval)
    positions, directors = started(FREE, run).advance(0, np.array([second // 2, second // 2 + second]))
    jitter = positions[1] - positions[0] - 5 * directors[0]
    assert_mean(np.square(jitter).sum(axis=1), 6 * diffusivity * (1 - run.dynamics.momentum_time))


def test_the_diffusivity_is_set_for_all_cells_for_one_or_in_a_sweep():
    plan = plan_of(
        "agent: {diffusivity: 2e-9 cm^2/s}\nswimmers: {own: {pattern: straight, diffusivity: 3 µm²/s}}\n"
        "sweeps: [{name: a, media: [bulk], swimmers: [straight, own]},"
        " {name: b, media: [bulk], swimmers: [e_coli], vary: {diffusivity: [0.5 um2/s, 1e-12 m^2 s^-1]}}]"
    )
    found = [plan.run_of(case.medium, case.swimmer).dynamics.diffusivity for case in plan.cases]
    assert sorted(found) == pytest.approx([0.2, 0.5, 1, 3])


def test_varying_a_patterns_own_diffusivity_leaves_other_cells_alone():
    phases = "{a: {action: turn, duration: {law: fixed, value: 1 s}, "
    phases += "angle: {law: diffusive, diffusivity: diffusivity}, next: a}}"
    plan = plan_of(
        f"patterns: {{p: {{parameters: {{diffusivity: 1 /s}}, phases: {phases}}}}}\n"
        "sweeps: [{name: a, media: [bulk], swimmers: [p, straight], vary: {diffusivity: [2 /s, 3 /s]}}]"
    )
    assert [case.swimmer.rod for case in plan.cases] == [Rod()] * 3


def test_each_cell_keeps_a_speed_from_the_given_spread():
    run = make_run(rod=Rod(speed=20, speed_spread=6, rotational_diffusivity=1e-4), agents=2000)
    positions = started(FREE, run).advance(0, SECOND * np.array([1, 3, 5]))[0]
    early, late = np.linalg.norm(np.diff(positions, axis=0), axis=2) / 2
    assert_mean(early, 20)
    assert_mean((early - 20) * (late - 20), 36)


def test_two_speeds_in_turn_spread_as_renewal_theory_says():
    runs = Law("exponential", 0.5)
    phases = (Phase("swim", runs, following=((1, 1),)), Phase("reverse", following=((2, 1),)))
    phases += (Phase("swim", runs, following=((3, 1),), speed=10), Phase("reverse", following=((0, 1),)))
    run = make_run(Pattern(phases), agents=640)
    rate, mean, half_step = 2 * run.dynamics.rotational_diffusivity, (28 - 10) / 2, (28 + 10) / 2
    expected = (mean**2 / rate + half_step**2 / (rate + 2 / 0.5)) / 3  # a steady speed, and a telegraph signal
    assert free_spreading(run.pattern, 28, rate).diffusivity == pytest.approx(expected)
    positions = started(FREE, run).advance(0, 4 * SECOND * np.arange(1, 22))[0]
    short, long = (np.square(positions[lag:] - positions[:-lag]).sum(axis=2).mean(axis=0) for lag in (1, 2))
    assert_mean((long - short) / 24, expected + run.dynamics.diffusivity)


def test_a_curved_run_turns_at_its_rate_about_z():
    run = make_run(Pattern((Phase("swim", circling=-1.0),)), Rod(rotational_diffusivity=0.1), agents=2000)
    first, last = started(FREE, run).advance(0, SECOND * np.array([1, 2]))[1] @ (1, 1j, 0)
    expected = 2 / 3 * np.exp(-0.2 - 1j)
    assert_mean((last * first.conj()).real, expected.real)
    assert_mean((last * first.conj()).imag, expected.imag)


@pytest.mark.parametrize("name", WALLED)
def test_a_cell_is_slowed_just_when_it_is_in_contact(name):
    medium, rod = WALLED[name](), Rod(wall_speed=0.25, contact_range=0.5)
    engine, wrong, slowed = started(medium, make_run(rod=rod, agents=64)), [], []
    engine.advance(0, np.array([SECOND]))
    for now in range(SECOND, SECOND + 30):
        (centres, _), (directors, _) = engine.advance(now, np.array([now, now + 1]))
        gaps = (
            medium.side_clearance(centres + np.multiply.outer(rod.bead_offsets, directors)).min(axis=0)
            - rod.contact_gap
        )
        slowed.append(engine.state().minds.agents["speed"] == 7)
        wrong.append((slowed[-1] != (gaps < 0)) & (np.abs(gaps) > 0.02))
    assert not np.any(wrong) and 0.3 < np.mean(slowed) < 0.99


def test_slowing_at_walls_lowers_the_drift_along_them_by_its_share():
    """A round cell that cannot turn is pressed on a wall for good, and slides along it with what is left."""
    rod = Rod(2 / 3, 1 / 3, 20, rotational_diffusivity=1e-6, wall_speed=0.4, contact_range=0.5)
    positions, directors = started(WALLED["image"](), make_run(rod=rod, agents=200)).advance(
        0, SECOND * np.array([3, 6])
    )
    pressed, along = np.abs(directors[0, :, 0]) > 0.5, directors[0, :, 1:]
    speeds = ((positions[1] - positions[0])[:, 1:] * along).sum(axis=1) / (along**2).sum(axis=1) / 3
    assert_mean(speeds[pressed & (np.abs(directors[0, :, 0]) < 0.9)], 0.4 * 20)


def test_a_cell_that_sticks_on_contact_is_stuck_for_its_share_of_the_time():
    """It swims head on between two walls, rests, and reverses."""
    swim = Phase("swim", sensor=Sensor("contact", 0, 0, ((1, 1),)))
    rest, leave = (
        Phase("pause", Law("fixed", 0.1), following=((2, 1),)),
        Phase("swim", Law("fixed", 0.1), following=((0, 1),)),  # deaf to the wall that it leaves
    )
    rod = Rod(2 / 3, 1 / 3, 20, rotational_diffusivity=1e-6, contact_range=0.5)
    run = make_run(Pattern((swim, rest, Phase("reverse", following=((3, 1),)), leave)), rod, agents=64)
    engine = started(WALLED["image"](), run)
    state = engine.state()
    state.bodies["table"].view(np.float32)[:, 6:9] = (1, 0, 0)
    engine.restore(state)
    resting = []
    for now in range(0, 20 * SECOND, 37):
        engine.advance(now, np.array([now + 37]))
        resting.append(engine.state().minds.agents["phase"] == 1)
    resting = np.array(resting[10:])
    # The way between the two places of contact, and at each end a delay of about one interval and one coasting time.
    crossing = (6 - 2 * rod.contact_gap) / 20
    assert 0.1 / (0.1 + crossing + 0.04) < resting.mean() < 0.1 / (0.1 + crossing)


def test_contact_does_not_spoil_resuming():
    medium, run = WALLED["pillars"](), make_run("run_and_tumble", Rod(wall_speed=0.3, speed_spread=5), agents=40)
    whole, first = started(medium, run), started(medium, run, threads=2)
    first.advance(0, np.array([300]))
    first.restore(first.state())
    assert np.array_equal(whole.advance(0, np.array([600]))[0], first.advance(300, np.array([600]))[0])


def test_settings_at_their_defaults_change_no_run():
    plain = run_of("{pattern: run_and_tumble}")
    assert run_of("{pattern: run_and_tumble, speed_spread: 0 um/s, wall_speed: 1}") == plain
    assert plain.to_dict()["rod"].keys() == {"length", "radius", "speed"}
    own = run_of(
        "{pattern: p, speed_spread: 3 um/s}",
        "patterns: {p: {phases: {a: {action: swim, speed: 9 um/s, circling: 1 rad/s}}}}",
    )
    assert (own.pattern.phases[0].speed, own.pattern.phases[0].circling) == pytest.approx((9, 1))
    assert type(own).from_dict(own.to_dict()) == own and own.fastest_rod == replace(Rod(), speed=9 * (1 + 4 * 3 / 28))


def test_a_patterns_own_parameter_goes_before_the_agents():
    phase = "{action: swim, duration: {law: fixed, value: wall_speed}, next: a}"
    pattern = f"patterns: {{p: {{parameters: {{wall_speed: 1 s}}, phases: {{a: {phase}}}}}}}"
    run = run_of("{pattern: p, wall_speed: 3 s}", pattern)
    assert run.rod.wall_speed == 1 and run.pattern.phases[0].duration.scale == 3


@pytest.mark.parametrize(
    "name, length", [("e_coli", 2.5), ("p_putida", 2), ("v_alginolyticus", 3.2), ("chlamydomonas", 10)]
)
def test_an_organism_is_a_swimmer_and_a_base_for_others(name, length):
    plan = plan_of(
        f"swimmers: {{slow: {{pattern: {name}, speed: 9 um/s}}}}\n"
        f"sweeps: [{{name: a, media: [bulk], swimmers: [{name}, slow]}}]"
    )
    assert preflight(plan) == [] and [case.swimmer.rod.length for case in plan.cases] == [length] * 2
    assert sorted(case.swimmer.rod.speed for case in plan.cases)[0] == 9


@pytest.mark.parametrize(
    "swimmer, phase, message",
    [
        ("speed_spread: 25 um/s", "action: swim", "at most 70%"),
        ("wall_speed: 2", "action: swim", "out of range"),
        ("speed: 9 um/s", "action: pause, speed: 3 um/s", "only a swim"),
        ("speed: 9 um/s", "action: swim, circling: 3 /s", "not a unit of turning"),
        ("speed: 9 um/s", "action: swim, next: a, until: {sensor: contact, below: 1 um}", "no threshold"),
        ("speed: 9 um/s", "action: swim, next: a, until: {sensor: speed, memory: 1 s}", "below: this is required"),
    ],
)
def test_a_wrong_cell_is_refused(swimmer, phase, message):
    with pytest.raises(InputError, match=message):
        run_of(f"{{pattern: p, {swimmer}}}", f"patterns: {{p: {{phases: {{a: {{{phase}}}}}}}}}")
