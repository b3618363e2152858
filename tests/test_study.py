import json
import re

import jsonschema
import pytest
import yaml
from helpers import MINIMAL, PATTERNS, ROOT, plan_of
from hypothesis import given
from hypothesis import strategies as st

from poreswim.model.rod import Fluid, Rod
from poreswim.model.settings import Simulation
from poreswim.paper.figure_list import figures_of
from poreswim.study.plan import Plan, load_plan
from poreswim.study.preflight import preflight
from poreswim.study.reader import parse_yaml, read_yaml
from poreswim.study.schema import json_schema, validate_study
from poreswim.support.errors import InputError

TEMPLATE = ROOT / "src/poreswim/cli/template.yaml"
SHIPPED = [*ROOT.glob("config/**/*.yaml"), TEMPLATE]


def sweep(more):
    return (
        "sweeps: ["
        + yaml.safe_dump(
            {"name": "a", "media": ["bulk"], "swimmers": ["run_and_reverse"]} | yaml.safe_load(more),
            default_flow_style=True,
        )
        + "]"
    )


def pattern(phases, parameters="{}"):
    return f"patterns: {{mine: {{parameters: {parameters}, phases: {{{phases}}}}}}}"


def runs_of(plan):
    return {(*run, plan.run_of(plan.medium_at[run[0]], plan.swimmer_at[run[1]], run[2])) for run in plan.runs}


def test_what_is_left_out_is_the_papers():
    plan = plan_of()
    assert (plan.simulation, plan.fluid, plan.cases[0].swimmer.rod) == (Simulation(), Fluid(), Rod())
    spelt_out = "{agent: {length: 2 um, radius: 1/3 um, speed: 0.028 mm/s}, simulation: {time_step: 1/3000 s}}"
    assert runs_of(plan_of(spelt_out)) == runs_of(plan)


def test_the_paper_study():
    plan = load_plan(ROOT / "config/paper.yaml")
    assert sum(case.sweep != "large_spheres" for case in plan.cases) == 155
    assert sum(not medium.startswith("large") for medium, _, _ in plan.runs) == 860


@pytest.mark.parametrize("name, count", [("config", 8), ("espresso", 8), ("paper", 9), ("confirmation", 9)])
def test_shipped_studies_feed_the_papers_figures(name, count):
    assert len(figures_of(load_plan(ROOT / "config" / f"{name}.yaml"))) == count


@pytest.mark.parametrize("path", SHIPPED, ids=lambda path: path.name)
def test_shipped_studies_pass_the_published_schema(path):
    published = json.loads((ROOT / "config/study.schema.json").read_text())
    assert published == json_schema(), "run: poreswim schema > config/study.schema.json"
    jsonschema.validate(yaml.safe_load(path.read_text()), published)
    assert load_plan(path).runs


def test_the_published_schema_takes_passive_rods_and_what_rank_writes():
    image = {"image": "a.tif", "voxel_size": "1 um", "pore_range": ["0", "89"], "shape": ["4", "4", "4"]}
    study = {"study": "a", "agent": {"speed": 0}, "media": {"a": image, "b": {"image": "b.tif", "pore_labels": ["0"]}}}
    sweeps = [{"name": "a", "media": ["a"], "swimmers": ["straight"]}]
    jsonschema.Draft202012Validator(json_schema()).validate(study | {"sweeps": sweeps})


def test_a_run_depends_on_what_it_is_and_not_on_its_place_or_name():
    first = "{name: a, media: [bulk, tight], swimmers: [straight, quick], replicas: 2}"
    second = "{name: b, media: [tight], swimmers: [run_and_reverse], replicas: 3, vary: {run_time: [300ms, 1 s]}}"
    one, other = (
        plan_of(f"{{swimmers: {{quick: {{pattern: run_and_reverse, run_time: 0.3 s}}}}, sweeps: [{sweeps}]}}")
        for sweeps in (f"{first}, {second}", f"{second}, {first}")
    )
    assert runs_of(one) == runs_of(other) and one.cases == other.cases
    assert len(one.runs) == 8 + 6 - 2
    assert len({run.seed for *_, run in runs_of(one)}) == len(one.runs)


def test_the_five_patterns_written_out_are_the_same_runs():
    written = read_yaml(ROOT / "src/poreswim/study/patterns.yaml")
    flick = written["run_reverse_flick"]["phases"]
    written["run_reverse_flick"]["phases"] = {name: flick[name] for name in ("run", "flick", "run_back", "reverse")}
    mine = {"patterns": {f"my_{name}": spec for name, spec in written.items()}}
    own = plan_of(yaml.safe_dump(mine, sort_keys=False) + sweep(f"swimmers: {list(mine['patterns'])}"))
    assert {run for *_, run in runs_of(own)} == {run for *_, run in runs_of(plan_of(sweep(f"swimmers: {PATTERNS}")))}


def test_a_sweep_varies_any_parameter():
    plan = plan_of(sweep("{swimmers: [straight, reverse_when_stuck], vary: {memory: [0.2 s, 1 s], length: [3 um]}}"))
    keys = [plan.key_of(case) for case in plan.cases]
    assert [(key["memory_s"], key["length_um"], key["run_time_s"]) for key in keys] == [
        (0.2, 3, None),
        (1, 3, None),
        (None, 3, None),
    ]
    assert plan.cases[0].swimmer.pattern.phases[0].sensor.below == 3


@pytest.mark.parametrize(
    "change, message",
    [
        ("agnet: {}", "agnet: unknown key 'agnet'. Did you mean 'agent'?"),
        ("agent: {lenght: 2 um}", "agent.lenght: unknown key 'lenght'. Did you mean 'length'?"),
        ("agent: {length: 2}", "agent.length: '2' needs a unit"),
        ("agent: {length: 2 s}", "agent.length: 's' is not a unit of length"),
        ("agent: {length: 2 umm}", "agent.length: unknown unit 'umm'"),
        ("agent: {length: -2 um}", "agent.length: '-2 um' is out of range"),
        ("agent: {length: 1,500 um}", "agent.length: '1,500 um' is ambiguous"),
        ("agent: {length: 0.5 um}", "agent: a rod's length, 0.5 um, must be at least twice its radius"),
        ("{agent: {speed: 500 um/s}, simulation: {time_step: 1/3000 s}}", "time_step: 0.00033333 s is too coarse"),
        ("agent: {speed: 1 um/s, speed: 2 um/s}", "agent.speed: this key is given twice"),
        ("simulation: {duration: 1 000 s}", "simulation.duration: '1 000 s' is ambiguous"),
        ("simulation: {agents: 1e9}", "simulation.agents: 1000000000 is out of range"),
        ("simulation: {agents: 2.5}", "simulation.agents: expected a whole number"),
        ("simulation: {duration: 100 year}", "core-hours; the limit is"),
        ("fit: {window: [10 s, 5 s]}", "fit.window: the window must end after"),
        ("engine: lammps", "engine: unknown engine 'lammps'"),
        ("study: ../up", "study: the name '../up' could leave results/"),
        ("media: {Bulk: {spheres: 1}}", "collide on a file system that ignores case"),
        ("media: {'=cmd()': {spheres: 1}}", "reads as a formula"),
        ("media: {tight: {porosity: 0.5}}", "media.tight: give exactly one of"),
        ("media: {new: {porosity: 1.5}}", "media.new.porosity: '1.5' is out of range"),
        ("media: {new: {centres: nowhere.csv}}", "media.new.centres: cannot read nowhere.csv"),
        ("media: {new: {image: nowhere.tif}}", "media.new.image: cannot read nowhere.tif"),
        ("media: {new: {image: a.tif, voxel_size: [1 um, 1 um, 2]}}", "media.new.voxel_size[2]: '2' needs a unit"),
        ("media: {tight: {box: 5 mm}}", "media.tight: characterising a box of 5000 um takes 8e+12 voxels"),
        ("media: {tight: {spheres: 600}}", "media.tight: there is no room for a rod"),
        ("swimmers: {a: {pattern: run_and_revers}}", "swimmers.a.pattern: unknown pattern 'run_and_revers'. Did you"),
        ("swimmers: {a: {pattern: straight, run_time: 1 s}}", "swimmers.a.run_time: unknown parameter of straight"),
        ("swimmers: {a: {pattern: run_and_reverse, run_time: 0 s}}", "swimmers.a.run_time: '0 s' is out of range"),
        (sweep("media: [tihgt]"), "sweeps[0].media: unknown medium 'tihgt'. Did you mean 'tight'?"),
        (sweep("replicas: 0"), "sweeps[0].replicas: 0 is out of range"),
        (sweep("{replicas: 40000, media: [bulk, tight]}"), "sweeps: they come to 80000 runs"),
        (sweep("vary: {memory: [1 s]}"), "sweeps[0].vary: unknown parameter"),
        (sweep("vary: {run_time: [1 s, 1000 ms]}"), "sweeps[0].vary: run_time: 1000 ms is listed twice"),
        ("fit: {window: [0,5 s, 10 s]}", "fit.window: '0,5 s' is ambiguous"),
        ("media: {new: {image: a.tif, pore_labels: [1,5, 2,7]}}", "media.new.pore_labels: '1,5' is ambiguous"),
        ('study: "\\UFFFFFFFF"', "not valid YAML"),
        ("patterns: {Straight: {phases: {a: {action: swim}}}}", "patterns: the name 'Straight' and 'straight' collide"),
        (pattern("a: {action: swim}", "{lag: 1 s}"), "patterns.mine.parameters.lag: study files or tables use"),
        (pattern("a: {action: swim}, b: {action: pause}"), "patterns.mine.phases.b: this phase is unreachable"),
        (
            pattern("a: {action: reverse, next: b}, b: {action: reverse, next: a}"),
            "phases.a: this phase starts an endless loop",
        ),
        (
            pattern("a: {action: reverse, next: {a: 1, b: 0}}, b: {action: swim}"),
            "phases.a: this phase starts an endless loop",
        ),
        (pattern("a: {action: reverse, next: {a: 0.5, b: 0.2}}, b: {action: swim}"), "the probabilities add up to 0.7"),
        (pattern("a: {action: reverse, next: c}"), "phases.a.next: unknown phase 'c'"),
        (pattern("a: {action: swim, next: a}"), "phases.a: nothing leads to its next phase"),
        (
            pattern("a: {action: turn, duration: {law: fixed, value: 1 s}, next: a}"),
            "a turn needs a duration and an angle",
        ),
        (pattern("a: {action: swim, duration: {law: gamma, mean: 1 s}, next: a}"), "'gamma' takes mean and shape"),
        (pattern("a: {action: swim}", "{idle: 1 s}"), "parameters.idle: no phase uses this parameter"),
    ],
)
def test_a_mistake_is_named(change, message):
    with pytest.raises(InputError, match=re.escape(message)):
        preflight(plan_of(change))


@pytest.mark.parametrize(
    "text, message",
    [
        ("", "a study file is a set of keys"),
        ("a: [1", "not valid YAML"),
        ("a:\n\tb: 1", "Indent with spaces"),
        ("a: &a [*a]", "refers to itself"),
        (
            "a0: &a0 [x]\n" + "".join(f"a{n + 1}: &a{n + 1} [{f'*a{n}, ' * 9}]\n" for n in range(9)),
            "aliases are expanded",
        ),
        ("#" * 2_000_000, "the limit is 1 MB"),
        ("study: a\nmedia: {a: {spheres: 0}}", "sweeps: this is required"),
    ],
    ids=range(7),
)
def test_a_broken_file_is_named(text, message, here):
    (here / "study.yaml").write_text(text)
    with pytest.raises(InputError, match=message):
        load_plan("study.yaml")


def places(node, path=()):
    children = node.items() if isinstance(node, dict) else enumerate(node) if isinstance(node, list) else ()
    for key, child in children:
        yield (*path, key)
        yield from places(child, (*path, key))


RICH = (
    MINIMAL.replace("sweeps: [{", "sweeps: [{vary: {run_time: [1 s]}, ")
    + """
agent: {length: 2 um, speed: 28 um/s}
simulation: {agents: 5, duration: 10 s, time_step: 1/3000 s, control_interval: 5 ms}
fit: {window: [1 s, 2 s]}
espresso: {modules: [a]}
swimmers: {mine: {pattern: own, slow: 3 um/s}}
patterns:
  own:
    parameters: {slow: 1 um/s}
    phases:
      a: {action: swim, until: {sensor: speed, memory: 1 s, below: slow}, next: {b: 0.5, a: rest}}
      b: {action: turn, duration: {law: gamma, mean: 1 s, shape: 2}, angle: {law: fixed, value: 9 deg}, next: a}
"""
)
WORDS = st.sampled_from(["0", "-1", "1e400", "nan", "1 um", "1e9 s", "1e-9 s", "rest", "a", "length", "5 /s", "1/0 s"])
JUNK = st.recursive(
    st.none() | st.booleans() | st.floats() | WORDS | st.text(max_size=8),
    lambda inner: st.lists(inner, max_size=3) | st.dictionaries(WORDS, inner, max_size=2),
    max_leaves=3,
)


@pytest.mark.parametrize("place", list(places(parse_yaml(RICH, "study"))), ids=str)
@given(junk=JUNK)
def test_any_value_anywhere_is_accepted_or_refused_in_one_line(place, junk):
    content = inner = json.loads(json.dumps(RICH_CONTENT))
    for key in place[:-1]:
        inner = inner[key]
    inner[place[-1]] = junk
    try:
        assert Plan(validate_study(content)).total_cost().seconds > 0
    except InputError as refusal:
        assert re.match(r"[\w ]+[:.\[]", str(refusal))


RICH_CONTENT = parse_yaml(RICH, "study")
