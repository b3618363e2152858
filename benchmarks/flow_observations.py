"""`python -m benchmarks.flow_observations`: where tumblers gather in a flow, and how far they spread across it."""

import tempfile
from pathlib import Path

import numpy as np

from poreswim.analysis.fit import standard_error
from poreswim.engines.simulate import simulate
from poreswim.fields.environment import Environment
from poreswim.fields.flow import Flow
from poreswim.media.pillars import Pillars
from poreswim.model.run import Run
from poreswim.model.settings import Simulation
from poreswim.study.patterns import built_in_pattern
from poreswim.trajectories.h5md import Trajectory

PITCH, RADIUS, DEPTH = 120.0, 30.0, 200.0
LATTICE = Pillars(np.full((1, 2), PITCH / 2), RADIUS, (PITCH, PITCH), DEPTH / 2)
PLATES = Pillars(np.zeros((0, 2)), 1.0, (PITCH, PITCH), DEPTH)
DURATION = 30.0


def tracks(medium: Pillars, velocity: float) -> np.ndarray:
    environment = Environment.of(medium, Flow(pore_velocity=velocity))
    run = Run(built_in_pattern("run_and_tumble"), simulation=Simulation(agents=1024, warmup=20, duration=DURATION))
    run = environment.conditions.choose_numerics(run, medium.scales)
    with tempfile.TemporaryDirectory() as folder:
        return Trajectory(simulate(environment, run, Path(folder, "run.h5md"), threads=2)).positions()


def share(these: np.ndarray, among: np.ndarray) -> str:
    """Of the frames [frame, agent] that are `among`, with an error over agents."""
    counts, totals = (these & among).sum(axis=0), among.sum(axis=0)
    value = counts.sum() / totals.sum()
    return f"{value:.3f} +- {standard_error(counts - value * totals) / totals.mean():.3f}"


def main() -> None:
    for velocity in (0, 28, 280):
        positions = tracks(LATTICE, velocity)
        x, y = np.moveaxis(positions[..., :2] % PITCH - PITCH / 2, -1, 0)
        across = (positions[-1, :, 1] - positions[0, :, 1]) ** 2 / (2 * DURATION)
        heights = np.abs(tracks(PLATES, velocity)[..., 2] / DEPTH - 0.5)
        print(
            f"{velocity} um/s: behind a pillar, of those near it, {share(x > 0, np.hypot(x, y) < RADIUS + 5)}; "
            f"MSD / 2t across the flow {across.mean():.0f} +- {standard_error(across):.0f} um2/s; "
            f"in a channel's middle 40%, of those in its middle 80%, {share(heights < 0.2, heights < 0.4)}",
            flush=True,
        )


if __name__ == "__main__":
    main()
