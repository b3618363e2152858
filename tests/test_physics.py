import re

import pytest

from poreswim.model import theory
from poreswim.model.rod import Dynamics, Fluid, Rod, rotational_friction, translational_friction
from poreswim.model.settings import Simulation
from poreswim.model.time_step import check_time_step
from poreswim.study.units import parse_quantity
from poreswim.support.errors import InputError


def test_the_papers_rod():
    dynamics = Dynamics.of(Rod(), Fluid(), 1e8)
    assert translational_friction(Rod(), Fluid()) == pytest.approx(7.854e-9, rel=2e-4, abs=0)
    assert rotational_friction(Rod(), Fluid()) == pytest.approx(5.818e-21, rel=2e-4, abs=0)
    assert dynamics.diffusivity == pytest.approx(0.5274, rel=2e-4)
    assert dynamics.rotational_diffusivity == pytest.approx(0.7120, rel=2e-4)
    assert dynamics.rotation_time == pytest.approx(0.7023, rel=2e-4)
    assert theory.straight_diffusivity(dynamics, 28) == pytest.approx(184.1, abs=0.05)
    assert theory.run_and_reverse_diffusivity(dynamics, 28, 1) == pytest.approx(76.9, abs=0.05)
    assert Rod().bead_offsets == pytest.approx((-2 / 3, -1 / 3, 0, 1 / 3, 2 / 3))


@pytest.mark.parametrize(
    "rod, fluid, step",
    [
        (Rod(speed=200), Fluid(), 1 / 3000),
        (Rod(), Fluid(viscosity=50), 1 / 3000),
        (Rod(0.5, 0.1), Fluid(), 1 / 3000),
        (Rod(), Fluid(), 0.005),
        (Rod(), Fluid(), 0.0003),
    ],
)
def test_a_bad_time_step_is_refused_with_one_that_works(rod, fluid, step):
    with pytest.raises(InputError, match=r"simulation\.time_step") as refusal:
        check_time_step(rod, fluid, Simulation(time_step=step), walls=True)
    advised = parse_quantity(re.search("`time_step: (.*)`", str(refusal.value))[1], "time")
    check_time_step(rod, fluid, Simulation(time_step=advised), walls=True)
