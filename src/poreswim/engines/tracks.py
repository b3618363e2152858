"""Short, finely sampled tracks, for looking at."""

from contextlib import closing
from dataclasses import replace

import numpy as np

from poreswim.engines.run import draw_start
from poreswim.engines.simulate import open_engine
from poreswim.fields.environment import Environment
from poreswim.media.medium import Medium
from poreswim.model.run import Run


def short_tracks(
    medium: Medium | Environment,
    run: Run,
    agents: int,
    duration: float,
    engine: str = "native",
    executable: str | None = None,
) -> tuple[np.ndarray, np.ndarray]:
    """Times in s and unwrapped positions [time, agent, axis] in µm, about every 10 ms, with no warm-up."""
    run = replace(run, simulation=replace(run.simulation, agents=agents, warmup=0.0, duration=duration))
    interval = run.simulation.control_interval
    stops = np.arange(0, run.simulation.recorded_intervals + 1, max(1, round(0.01 / interval)))
    with closing(open_engine(engine, medium, run, executable=executable)) as opened:
        opened.restore(opened.initial_state(draw_start(medium, run)))
        return stops * interval, opened.advance(0, stops)[0]
