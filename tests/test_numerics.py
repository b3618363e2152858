"""The mass, step, interval and window that are chosen for a swimmer."""

from dataclasses import replace

import numpy as np
import pytest
from helpers import FREE, PATTERNS, ROOT, assert_mean, make_run, measure, plan_of

from poreswim.media.spheres import Spheres
from poreswim.model.numerics import (
    TOLERATED_MSD_LOSS,
    choose_numerics,
    earlier_choices,
    msd_lost_to_inertia,
    numerical_doubts,
)
from poreswim.model.rod import Fluid, Rod, rotational_friction, translational_friction
from poreswim.model.scales import Scales
from poreswim.model.settings import Simulation
from poreswim.observables.spreading.window import choose_window
from poreswim.study.overview import describe_numerics
from poreswim.study.patterns import built_in_pattern
from poreswim.study.plan import load_plan
from poreswim.study.preflight import preflight

ALGA = "agent: {length: 10 um, radius: 4 um, speed: 100 um/s}\n"
POND = "media: {tight: {spheres: 1000, sphere_radius: 40 um, box: 640 um}}\n"


def tight_run(changes):
    plan = plan_of(changes)
    return plan.run_of(plan.cases[-1].medium, plan.cases[-1].swimmer)


def test_the_papers_rod_keeps_the_papers_numerics_with_a_note_where_inertia_matters():
    plan, noted = load_plan(ROOT / "config/paper.yaml"), set()
    for case in plan.cases:
        run = plan.run_of(case.medium, case.swimmer)
        assert run.simulation == Simulation() and plan.window_of(case) == (60, 300)
        if numerical_doubts(run, case.medium.scales):
            noted.add(case.swimmer.parameters["run_time"].value)
    assert noted == {0.03}


def test_the_papers_numerics_are_kept_for_another_rod_that_they_serve():
    assert tight_run("agent: {speed: 20 um/s}").simulation == Simulation()


@pytest.mark.parametrize("scales", [Scales(), Scales(1.2, 2), Scales(100, 100), Scales(10, 10, depth=1.5)])
@pytest.mark.parametrize("run_time", ["0.03 s", "1 s", "30 s"])
def test_a_cell_near_the_papers_gets_the_same_numerics_and_window(scales, run_time):
    pattern = built_in_pattern("run_and_tumble", run_time=run_time)
    cells = [(Rod(speed=28.001), Fluid()), (Rod(speed=27.9), Fluid()), (Rod(2.001, 0.33), Fluid(298, 0.9))]
    for duration in (50, 200, 6000):
        papers = choose_numerics(make_run(pattern, duration=duration), scales)
        for rod, fluid in cells:
            near = choose_numerics(make_run(pattern, rod, fluid, duration=duration), scales)
            assert near.simulation == papers.simulation
            assert choose_window(near, scales) == pytest.approx(choose_window(papers, scales), rel=0.03)


def test_only_the_step_is_refined_where_only_the_step_fails():
    chosen = choose_numerics(make_run("run_and_tumble", Rod(length=2.5)), Scales(10, 10)).simulation
    assert (chosen.density, chosen.control_interval) == (1e8, 0.005) and chosen.time_step < Simulation.time_step


def test_the_papers_window_is_kept_for_another_speed_where_it_passes_the_checks():
    run = make_run(built_in_pattern("run_and_tumble", run_time="0.1 s"), Rod(speed=20), duration=100)
    assert choose_window(run, Scales()) == pytest.approx((7.0228, 35.114), rel=1e-4)


def test_the_numerics_that_the_last_release_chose_are_offered_where_they_differ():
    quick = built_in_pattern("run_and_reverse", run_time="0.03 s")
    run = choose_numerics(make_run(quick, Rod(speed=28.001), seed=7), Scales())
    released = replace(run.simulation, density=1e6, control_interval=0.002, time_step=1.61290322581e-05)
    assert earlier_choices(run, Scales()) == [replace(run, simulation=released)]
    assert earlier_choices(make_run(quick), Scales()) == earlier_choices(make_run(quick, Rod(speed=40)), Scales()) == []


@pytest.mark.parametrize("viscosity", [0.89, 500])
@pytest.mark.parametrize("speed", [0, 2, 80, 300])
@pytest.mark.parametrize("length, radius", [(1, 0.2), (2, 1 / 3), (4, 2), (50, 10)])
def test_any_swimmer_is_accepted_with_no_inertia_left_and_a_window_in_its_run(length, radius, speed, viscosity):
    plan = plan_of(f"""
agent: {{length: {length} um, radius: {radius} um, speed: {speed} um/s}}
fluid: {{viscosity: {viscosity} mPa*s}}
simulation: {{duration: 100 s}}
media: {{tight: {{spheres: 30, sphere_radius: {3 * length} um, box: {15 * length} um}}}}
sweeps: [{{name: a, media: [bulk, tight], swimmers: {PATTERNS}}}]
""")
    for case in plan.cases:
        assert numerical_doubts(plan.run_of(case.medium, case.swimmer), case.medium.scales) == []
        assert plan.window_of(case)[1] <= 100


@pytest.mark.parametrize(
    "rod, pattern, duration",
    [
        (Rod(10, 4, 100), "run_and_reverse", 80),
        (Rod(10, 4, 100), "run_and_tumble", 80),
        (Rod(1, 0.2, 2), "straight", 8),
        (Rod(4, 2, 30), "reverse_when_stuck", 80),
    ],
)
def test_a_tenth_of_the_chosen_mass_changes_nothing(rod, pattern, duration, tmp_path):
    medium = Spheres.random(120, 4 * rod.length, 32 * rod.length)
    chosen = choose_numerics(make_run(pattern, rod, agents=192, duration=duration), medium.scales)
    light = replace(chosen, simulation=replace(chosen.simulation, density=chosen.simulation.density / 10))
    light = choose_numerics(light, medium.scales, ["density"])
    one, other = (measure(medium, run, tmp_path, (duration / 40, duration / 8)) for run in (chosen, light))
    tolerance = 4 * np.hypot(one.d_eff_agent_error, other.d_eff_agent_error)
    assert abs(one.d_eff - other.d_eff) < tolerance < 0.25 * one.d_eff
    # msd.csv marks the others as inertial.
    short = np.array([lag <= 1 and msd_lost_to_inertia(chosen, lag) <= TOLERATED_MSD_LOSS for lag in one.lags])
    assert short.sum() > 5
    allowed = TOLERATED_MSD_LOSS * other.msd[0] + 4 * np.hypot(one.msd_agent_error, other.msd_agent_error)
    assert (np.abs(one.msd[0] - other.msd[0]) < allowed)[short].all()


def test_a_given_mass_is_kept_with_a_warning_and_a_note(tmp_path):
    study = ALGA + POND + "simulation: {agents: 4, warmup: 0 s, duration: 60 s, density: 1e8 kg/m^3}"
    assert tight_run(study).simulation.density == 1e8
    assert any(note.startswith("warning:") and "inertia matters" in note for note in preflight(plan_of(study)))
    assert "inertia matters" in measure(FREE, tight_run(study), tmp_path).note
    assert preflight(plan_of(ALGA + POND)) == []


def test_a_given_step_is_kept_with_the_lightest_mass_that_it_can_follow():
    chosen, given = tight_run(ALGA + POND), tight_run(ALGA + POND + "simulation: {time_step: 1/400 s}")
    assert given.simulation.time_step == 1 / 400 and chosen.simulation.density < given.simulation.density < 1e7
    assert tight_run("{agent: {speed: 80 um/s}, simulation: {time_step: 1/4400 s}}").simulation.steps_per_interval > 1


@pytest.mark.parametrize(
    "agent, given",
    [
        ("speed: 60 um/s", "density: 1e7 kg/m^3, time_step: 1/60000 s"),
        ("length: 10 um, radius: 2 um, speed: 5 um/s", "density: 1e8 kg/m^3"),
        ("length: 1 um, radius: 0.2 um", "time_step: 1/20000 s"),
    ],
)
def test_numerics_that_were_sound_in_the_release_stay_as_they_were(agent, given):
    study = f"{{agent: {{{agent}}}, simulation: {{{given}}}}}"
    assert tight_run(study).simulation == plan_of(study).simulation


def test_check_shows_what_was_chosen_and_its_cost():
    plan = plan_of(ALGA + POND + "simulation: {duration: 20 s}")
    shown = "\n".join(describe_numerics(plan))
    assert f"density {tight_run(ALGA + POND).simulation.density:.3g} kg/m^3" in shown
    assert "times the paper's steps" in shown and "needs a duration of" in shown


def test_a_round_cell_has_the_friction_of_a_sphere(tmp_path):
    for length in (2, 2.0001, 2.001):
        assert translational_friction(Rod(length, 1), Fluid()) == pytest.approx(6 * np.pi * 0.89e-9, rel=2e-4, abs=0)
        assert rotational_friction(Rod(length, 1), Fluid()) == pytest.approx(8 * np.pi * 0.89e-21, rel=1e-3, abs=0)
    run = tight_run("{agent: {length: 2 um, radius: 1 um}, simulation: {agents: 200, warmup: 2 s, duration: 100 s}}")
    assert_mean(measure(FREE, run, tmp_path).agent_d_eff.mean(axis=2), 0.247 + 28**2 / 3 / (2 + 2 * 0.1852))


def test_a_swimmer_can_run_for_longer_than_the_rest():
    run = tight_run("swimmers: {run_and_reverse: {pattern: run_and_reverse, simulation: {duration: 2 h}}}")
    assert run.simulation == Simulation(duration=7200)
