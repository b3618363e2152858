import json

import numpy as np
import pytest
from helpers import ROOT, assert_mean, make_run
from scipy import stats
from scipy.special import eval_legendre

from poreswim.model.run import Run
from poreswim.motility import reference
from poreswim.motility.controller import control_all
from poreswim.motility.pattern import Law, Pattern, Phase, Sensor
from poreswim.motility.program import compile_pattern, new_minds
from poreswim.study.patterns import built_in_pattern

AGAIN, ON = ((0, 1.0),), ((1, 1.0),)


class Puppets:
    """Agents that the test moves by hand."""

    def __init__(self, pattern, agents=20000):
        self.program = compile_pattern(pattern, 28, 0.005, 0)
        self.minds = new_minds(self.program, np.random.default_rng(1).integers(0, 2**64, agents, np.uint64))
        self.positions, self.directors = np.zeros((agents, 3)), np.tile([0.6, 0.0, 0.8], (agents, 1))

    def decide(self, now, touching=False):
        changed = np.zeros(len(self.positions), bool)
        control_all(
            self.program, self.minds, now, self.positions, self.directors, changed, np.full_like(changed, touching)
        )
        return self.minds.agents


@pytest.mark.parametrize(
    "law, distribution",
    [
        (Law("exponential", 20), stats.expon(scale=20)),
        (Law("gamma", 20, 3), stats.gamma(3, scale=20 / 3)),
        (Law("gamma", 2000, 0.5), stats.gamma(0.5, scale=4000)),
        (Law("power_law", 10, 2.5), stats.pareto(1.5, scale=10)),
    ],
)
def test_duration_laws(law, distribution):
    durations = Puppets(Pattern((Phase("swim", law, following=AGAIN),))).decide(0)["ends"] * 0.005
    assert stats.kstest(durations, distribution.cdf).pvalue > 1e-3


@pytest.mark.parametrize("duration, intervals", [(0.001, 1), (0.0124, 2), (0.0126, 3)])
def test_a_turn_uses_its_rounded_duration(duration, intervals):
    minds = Puppets(Pattern((Phase("turn", Law("fixed", duration), Law("fixed", 1.0), following=AGAIN),))).decide(0)
    assert (minds["ends"] == intervals).all() and not minds["speed"].any()
    assert np.linalg.norm(minds["spin"], axis=1) == pytest.approx(1 / (0.005 * intervals))
    axes = minds["spin"] * 0.005 * intervals
    assert np.abs(axes @ [0.6, 0, 0.8]).max() < 1e-12
    assert (
        stats.kstest(np.arctan2(axes[:, 1], axes @ [0.8, 0, -0.6]), stats.uniform(-np.pi, 2 * np.pi).cdf).pvalue > 1e-3
    )


@pytest.mark.parametrize("spread", [5e-5, 0.025, 0.5, 0.99, 1.5])
def test_tumble_angles_are_those_of_diffusion_on_a_sphere(spread):
    pattern = Pattern((Phase("turn", Law("fixed", 1), Law("diffusive", spread), following=AGAIN),))
    cosines = np.cos(Puppets(pattern, 100000).decide(0)["attempted"])
    for degree in (1, 2, 3, 6):
        assert_mean(eval_legendre(degree, cosines), np.exp(-degree * (degree + 1) * spread))


def test_other_angle_laws():
    for law, transform, mean in (
        (Law("uniform", 2, 1), np.square, 7 / 3),
        (Law("isotropic"), lambda angle: np.cos(angle) ** 2, 1 / 3),
    ):
        assert_mean(
            transform(Puppets(Pattern((Phase("turn", Law("fixed", 1), law, following=AGAIN),))).decide(0)["attempted"]),
            mean,
        )


def test_phases_follow_with_their_probabilities():
    puppets = Puppets(Pattern((Phase("reverse", following=((1, 0.3), (2, 0.7))), Phase("swim"), Phase("pause"))))
    assert_mean(puppets.decide(0)["speed"], -28 * 0.3)


def test_the_sign_is_kept_across_a_flick():
    puppets, speeds = Puppets(built_in_pattern("run_reverse_flick"), 1), []
    for _ in range(7):
        speeds.append(puppets.decide(int(puppets.minds.agents["wake"][0]))["speed"][0])
    assert speeds == [28, -28, 0, -28, 28, 0, 28]


@pytest.mark.parametrize(
    "sensor, reversals",
    [(Sensor("displacement", 1, 2, ON), [200, 400]), (Sensor("speed", 0.1, 7, ON), list(range(28, 450, 28)))],
)
def test_a_sensor_reverses_only_the_stuck_and_then_forgets(sensor, reversals):
    puppets = Puppets(Pattern((Phase("swim", sensor=sensor), Phase("reverse", following=AGAIN))), 2)
    speeds = []
    for now in range(450):
        puppets.positions[1] = puppets.directors[1] * 10 * 0.005 * now
        speeds.append(puppets.decide(now)["speed"].copy())
    stuck, moving = np.diff(speeds, axis=0).T
    assert list(np.flatnonzero(stuck) + 1) == reversals
    assert not moving.any()


@pytest.mark.parametrize("name", ["contact", "free"])
def test_a_sensor_of_contact_counts_afresh_after_a_break(name):
    puppets = Puppets(Pattern((Phase("swim", sensor=Sensor(name, 0.05, 0, ON)), Phase("pause"))), 1)
    at_wall = [(now != 7) == (name == "contact") for now in range(30)]
    phases = [puppets.decide(now, touching)["phase"][0] for now, touching in enumerate(at_wall)]
    assert phases.index(1) == 7 + 10


def test_only_a_sensor_with_other_keys_has_them_in_its_identity():
    (plain, _) = make_run("reverse_when_stuck").to_dict()["pattern"]["phases"]
    assert list(plain["sensor"]) == ["name", "memory", "below", "following"]
    run = make_run(Pattern((Phase("swim", sensor=Sensor("free", 0, 0, AGAIN, (("beyond", 3.0),))),)))
    assert Run.from_dict(json.loads(json.dumps(run.to_dict()))) == run


def test_the_docs_have_the_tables_of_the_registries():
    page = (ROOT / "docs" / "patterns.md").read_text(encoding="utf-8")
    for table in reference.tables():
        assert table in page, "paste in the output of: python -m poreswim.motility.reference"
