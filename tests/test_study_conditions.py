import json

import numpy as np
import pytest
import tifffile
from helpers import plan_of

from poreswim.fields.conditions import Conditions
from poreswim.study.conditions import read_conditions
from poreswim.study.overview import describe_numerics
from poreswim.study.preflight import preflight
from poreswim.support.errors import InputError

CHIP = "{pillars: square, pitch: 20 um, pillar_diameter: 8 um, depth: 5 um}"


def sweep_plan(keys, medium="tight", swimmer="run_and_reverse", rest=""):
    return plan_of(f"{{sweeps: [{{name: s, media: [{medium}], swimmers: [{swimmer}], replicas: 2, {keys}}}], {rest}}}")


def run_of(plan, case):
    return plan.run_of(case.medium, case.swimmer)


@pytest.fixture
def channels(here):
    """Open along x. Along y it has a solid face, and along z a wall in the middle."""
    pore = np.ones((24, 24, 30), np.uint8)
    pore[:, :3] = 0
    pore[10:14] = 0
    tifffile.imwrite("channels.tif", pore)
    return "media: {scan: {image: channels.tif, voxel_size: 1 um, pore_labels: [1]}}"


def test_dotted_keys_combine_with_the_others_and_get_columns_and_paths():
    vary = "{settling.speed: [0, 2 um/s], column.length: [0.1 mm], run_time: [1 s, 2 s]}"
    plan = sweep_plan(f"settling: {{along: -Z}}, vary: {vary}")
    keys = [plan.key_of(case) for case in plan.cases]
    assert [(key["run_time_s"], key["settling_speed_um_s"]) for key in keys] == [(1, 0), (1, 2), (2, 0), (2, 2)]
    assert plan.varied_columns("s") == ["run_time_s", "column_length_um", "settling_speed_um_s"]
    assert len({case.swimmer.folder for case in plan.cases}) == 4
    plain = plan.cases[1].conditions.to_dict()
    assert plain == {"settling": {"along": "-z", "speed": 2}, "column": {"along": "x", "length": 100, "inlet": "open"}}
    assert Conditions.from_dict(json.loads(json.dumps(plain))) == plan.cases[1].conditions
    assert run_of(plan, plan.cases[0]).simulation.warmup == 0
    assert "no warm-up" in describe_numerics(plan)[2]


def test_conditions_change_no_geometry_and_no_other_case():
    plain = sweep_plan("")
    given = sweep_plan("settling: {speed: 1 um/s}")
    varied = sweep_plan("vary: {settling.speed: [3.6 mm/h, 2 um/s]}")
    before, after = plain.cases[0], given.cases[0]
    assert before.swimmer.folder == "run_and_reverse" and not before.conditions
    assert after.medium == before.medium
    assert after.swimmer.folder == varied.cases[0].swimmer.folder != before.swimmer.folder
    assert run_of(given, after) == run_of(varied, varied.cases[0])
    assert run_of(given, after).seed != run_of(plain, before).seed


def test_the_numerics_and_the_cost_suit_the_settling_speed():
    plan = sweep_plan("vary: {settling.speed: [0.1 um/s, 500 um/s]}")
    slow, fast = (plan.cost_of(case.medium, case.swimmer, "native").seconds for case in plan.cases)
    assert fast > 10 * slow
    with pytest.raises(InputError, match="too coarse"):
        sweep_plan("settling: {speed: 500 um/s}", rest="simulation: {time_step: 1/3000 s}")


def test_attachment_is_a_key_of_any_swimmer():
    sticky = "swimmers: {sticky: {pattern: e_coli, attachment_rate: 30 /min}}"
    plan = sweep_plan("vary: {detachment_rate: [0 /s, 0.01 /s]}", swimmer="sticky", rest=sticky)
    rods = [case.swimmer.rod for case in plan.cases]
    assert [(rod.attachment_rate, rod.detachment_rate) for rod in rods] == [(0.5, 0), (0.5, 0.01)]
    assert plan.key_of(plan.cases[1])["detachment_rate_per_s"] == 0.01


def test_conditions_can_be_read_outside_a_study():
    conditions = read_conditions({"column": {"length": "1 mm", "along": "+y"}, "settling": None})
    assert conditions.to_dict() == {"column": {"along": "y", "length": 1000, "inlet": "closed"}}


@pytest.mark.parametrize(
    "keys, message",
    [
        ("settling: {along: z}", r"sweeps\[0\].settling.speed: this key is required"),
        ("settling: {speed: 1}", "settling.speed: '1' needs a unit"),
        ("settling: {speed: -1 um/s}", "settling.speed: .* out of range"),
        ("settling: {speed: 1 um/s, along: down}", "settling.along: .*down"),
        ("settling: {sped: 1 um/s}", "settling.sped: .*speed"),
        ("settling: 1 um/s", "settling: expected keys"),
        ("setling: {speed: 1 um/s}", "settling"),
        ("vary: {settling.sped: [1 um/s]}", "vary.settling.sped: .*settling.speed"),
        ("vary: {settling.along: [x, y]}", "add a sweep"),
        ("vary: {settling.speed: [1 um/s, 0.001 mm/s]}", "listed twice"),
        ("column: {}", "column.length: this key is required"),
        ("column: ", "column.length: this key is required"),
        ("column: {length: 0 um}", "column.length: .* out of range"),
        ("column: {length: 1 mm, inlet: closed}, settling: {speed: 1 um/s}", "column.inlet: .* Use open"),
    ],
)
def test_bad_conditions_are_refused_by_their_key(keys, message):
    with pytest.raises(InputError, match=message):
        sweep_plan(keys)


def test_a_chip_has_no_column_along_z_and_is_not_driven_by_its_floor():
    chip = f"media: {{chip: {CHIP}}}"
    with pytest.raises(InputError, match="along z"):
        sweep_plan("column: {along: z, length: 1 mm}", "chip", rest=chip)
    closed = "column: {length: 1 mm, inlet: closed}, settling: {along: -z, speed: 1 um/s}"
    (case,) = sweep_plan(closed, "chip", rest=chip).cases
    assert case.conditions.driven_axes(case.medium.scales) == ()


def test_a_column_that_cannot_be_entered_or_crossed_is_refused_before_any_run(channels):
    preflight(sweep_plan("column: {along: -x}", "scan", rest=channels))
    with pytest.raises(InputError, match="the inlet, at y = 0 um, has no pore"):
        preflight(sweep_plan("column: {along: y}", "scan", rest=channels))
    with pytest.raises(InputError, match=r"can cross from the inlet along z\. The medium is open along x\."):
        preflight(sweep_plan("column: {along: z}", "scan", rest=channels))
    dense = "media: {dense: {spheres: 250, box: 28 um}}"
    with pytest.raises(InputError, match=r"column\.along"):
        preflight(sweep_plan("column: {length: 1 mm}", "dense", rest=dense))


def test_probes_have_the_conditions_and_the_window_of_their_case(channels):
    plan = sweep_plan("settling: {speed: 1 um/s}, vary: {speed: [3 um/s]}", "scan", rest=channels)
    assert [probe.conditions for probe in plan.probes] == [plan.cases[0].conditions] * 2
    assert list(plan.windows.values()) == [plan.window_of(plan.cases[0])] * 3
    assert [probe.conditions.column.along for probe in sweep_plan("column: {}", "scan", rest=channels).probes] == [
        "x"
    ] * 2


ATTRACTANT = "attractant: {concentration: 0.1 mM, gradient: 50 uM/mm}"
CLIMBER = "swimmers: {climber: {pattern: run_and_reverse, chemotaxis: brown_berg}}"


def test_a_flow_is_solved_once_for_all_its_velocities_and_both_senses():
    plan = sweep_plan("flow: {along: -y}, vary: {flow.darcy_velocity: [0.864 m/d, 6 cm/h]}")
    assert [plan.key_of(case)["flow_darcy_velocity_um_s"] for case in plan.cases] == pytest.approx([10, 50 / 3])
    assert [problem.stem for _, problem in plan.solutions] == ["flow_y"]
    assert plan.cases[0].medium == sweep_plan("").cases[0].medium


def test_concentrations_and_chemotaxis_are_read_and_varied():
    plan = sweep_plan(f"{ATTRACTANT}, vary: {{chemotaxis.gain: [-5, 10]}}", swimmer="climber", rest=CLIMBER)
    (attractant,) = plan.cases[0].conditions.fields
    assert (attractant.concentration, attractant.gradient) == pytest.approx((100, 0.05))
    assert [(case.swimmer.pattern.chemotaxis.gain, case.swimmer.pattern.chemotaxis.memory) for case in plan.cases] == [
        (-5, 1),
        (10, 1),
    ]


@pytest.mark.parametrize(
    "keys, medium, words",
    [
        ("flow: {pore_velocity: 1 m/d}", "bulk", "free space"),
        ("flow: {pore_velocity: 1 m/d, darcy_velocity: 1 m/d}", "tight", "give one of"),
        ("flow: {pore_velocity: 1 m/d, voxel_size: 1 nm}", "tight", "GB"),
        ("flow: {pore_velocity: 1 m/d, along: z}", "scan", "no pore leads across"),
        ("flow: {pore_velocity: 1 m/d}, column: {length: 1 mm, inlet: closed}", "tight", "closed"),
        (f"flow: {{pore_velocity: 1 m/d}}, {ATTRACTANT}", "tight", "cannot have both"),
        (f"{ATTRACTANT}, column: {{along: -x, length: 3 mm}}", "tight", "-50 uM at the column's end"),
        ("attractant: {concentration: 1 um, gradient: 1 uM/mm}", "tight", "concentration"),
    ],
)
def test_a_field_that_cannot_be_is_refused_before_any_run(keys, medium, words, channels):
    with pytest.raises(InputError, match=words):
        preflight(sweep_plan(keys, medium, rest=channels))


@pytest.mark.parametrize(
    "keys, medium, swimmer, words",
    [
        ("", "tight", "climber", "has no attractant"),
        (ATTRACTANT, "tight", "run_and_tumble", "no swimmer in 's' responds"),
        (ATTRACTANT, "tight", "blind", "its runs have no duration"),
        ("flow: {pore_velocity: 5 mm/s}", "slit", "straight", "Reynolds"),
    ],
)
def test_a_field_that_does_nothing_or_is_too_fast_gets_a_note(keys, medium, swimmer, words):
    swimmers = CLIMBER[:-1] + ", blind: {pattern: straight, chemotaxis: mwc}}"
    plan = sweep_plan(keys, medium, swimmer, f"{swimmers}, media: {{slit: {{pillars: none, depth: 0.5 mm}}}}")
    assert words in " ".join(preflight(plan))
