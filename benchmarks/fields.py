"""`python -m benchmarks.fields`: what a step in a field costs, and how far results in a flow depend on the numerics."""

import tempfile
from dataclasses import replace
from pathlib import Path

import numpy as np

from benchmarks.scene import MOVING, Scene, stepper_of, time_in_turn
from poreswim.engines.simulate import open_engine, simulate
from poreswim.fields.alignment import Alignment
from poreswim.fields.attractant import Attractant
from poreswim.fields.column import Column
from poreswim.fields.environment import Environment
from poreswim.fields.flow import Flow
from poreswim.media.pillars import Pillars
from poreswim.media.spheres import Spheres
from poreswim.model.run import Run
from poreswim.model.settings import Simulation
from poreswim.motility.chemotaxis import PRESETS
from poreswim.study.patterns import built_in_pattern
from poreswim.trajectories.h5md import Trajectory

SPHERES = Spheres.random(600)
PLATES = Pillars(np.zeros((0, 2)), 1.0, (80.0, 80.0), 30.0)


def step_costs() -> None:
    scene = Scene.settled(SPHERES, MOVING, 128)
    run = replace(scene.run, pattern=replace(scene.run.pattern, chemotaxis=PRESETS["brown_berg"]))
    fields = {
        "still water": [],
        "a flow of 10 um/s": [Flow(pore_velocity=10)],
        "chemotaxis": [Attractant(concentration=100, gradient=0.01)],
        "alignment": [Alignment(rate=0.5)],
    }
    steppers = {}
    for name, parts in fields.items():
        engine = open_engine("native", Environment.of(SPHERES, *parts), run, 1)
        engine.restore(engine.initial_state(scene.start))
        step = float(engine.attributes.get("time_step_s", run.simulation.time_step))  # a flow may need a shorter one
        steppers[name] = stepper_of(engine), replace(run, simulation=replace(run.simulation, time_step=step))
    times = time_in_turn(steppers, rounds=11)
    for name, value in times.items():
        steps = 1 / steppers[name][1].simulation.time_step
        print(f"{name}: {value:.2f} ns, {value / times['still water']:.2f} times; {steps:.0f} steps a second")


def simulated(environment: Environment, run: Run) -> tuple[float, float]:
    """The median arrival in a column, or else the drift along x, with its standard error."""
    with tempfile.TemporaryDirectory() as folder:
        trajectory = Trajectory(simulate(environment, run, Path(folder, "run.h5md"), threads=2))
        if environment.column:
            margin = 0.5 / np.sqrt(run.simulation.agents)
            low, median, high = np.quantile(trajectory.events["arrival"].first, [0.5 - margin, 0.5, 0.5 + margin])
            return median, (high - low) / 2
        positions = trajectory.positions()
        drifts = (positions[-1, :, 0] - positions[0, :, 0]) / trajectory.times[-1]
        return drifts.mean(), drifts.std() / np.sqrt(len(drifts))


def compare_numerics(name: str, environment: Environment, simulation: Simulation) -> None:
    conditions, medium = environment.conditions, environment.medium
    run = conditions.choose_numerics(Run(built_in_pattern("run_and_tumble"), simulation=simulation), medium.scales)
    chosen = run.simulation
    light = replace(run, simulation=replace(simulation, density=chosen.density / 10))
    others = {
        "half the step": (environment, replace(run, simulation=replace(chosen, time_step=chosen.time_step / 2))),
        "a tenth of the density": (environment, conditions.choose_numerics(light, medium.scales, ["density"])),
    }
    if medium.has_obstacles:
        (flow,) = conditions.fields
        finer = replace(flow, voxel_size=environment.solution_of(flow).spacing[0] / 2)
        others["half the grid"] = (Environment.of(medium, finer, conditions.column), run)
    value, error = simulated(environment, run)
    print(f"{name}: {value:.4g} +- {error:.2g}")
    for change, arguments in others.items():
        other, other_error = simulated(*arguments)
        print(f"  {change}: {other / value - 1:+.1%} +- {np.hypot(error, other_error) / value:.1%}", flush=True)


def main() -> None:
    step_costs()
    column = Environment.of(Spheres.random(75, box=40), Flow(pore_velocity=50), Column(length=200))
    compare_numerics("median arrival among spheres", column, Simulation(agents=3000, duration=15))
    channel = Environment.of(PLATES, Flow(pore_velocity=280))
    compare_numerics("drift between plates", channel, Simulation(agents=1000, warmup=5, duration=15))


if __name__ == "__main__":
    main()
