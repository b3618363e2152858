"""The native engine: batches of agents, each small enough for the L1 cache, shared out among threads."""

from concurrent.futures import ThreadPoolExecutor
from itertools import pairwise

import numpy as np

from poreswim.engines.native import table as rows
from poreswim.engines.native.coefficients import step_coefficients
from poreswim.engines.native.kernel import INSIDE_OBSTACLE, SOUND, Frames, advance
from poreswim.engines.native.lanes import WIDTH
from poreswim.engines.native.walls import CONTACT_LAWS
from poreswim.engines.run import Start, State, unstable
from poreswim.fields.environment import Environment, as_environment
from poreswim.media.medium import Medium
from poreswim.model.run import Run
from poreswim.motility.program import Minds, new_minds
from poreswim.support.provenance import versions

BATCH_AGENTS = 160


def _batch_bounds(agents: int, threads: int) -> list[int]:
    """Whole blocks in each batch, and equally many batches for each thread."""
    blocks = -(-agents // WIDTH)
    batches = min(blocks, -(-agents // (BATCH_AGENTS * threads)) * threads)
    return [min(agents, blocks * batch // batches * WIDTH) for batch in range(batches + 1)]


class NativeEngine:
    def __init__(self, medium: Medium | Environment, run: Run, threads: int = 1) -> None:
        environment = as_environment(medium)
        self.attributes = {"engine": "native", "engine_version": versions()["poreswim"]}
        self._run, self._program = run, run.program
        self._step = step_coefficients(
            environment.conditions.hurried(run), self._program.feels_walls, environment.effects
        )
        self._walls = CONTACT_LAWS[environment.medium.CONTACT](environment.medium, self._step)
        self._agents = [slice(*ends) for ends in pairwise(_batch_bounds(run.simulation.agents, threads))]
        self._pool = ThreadPoolExecutor(threads)

    def initial_state(self, start: Start) -> State:
        state = np.zeros((len(start.positions), rows.STATE_ROWS), np.float32)
        cells = np.rint(start.positions / self._walls.cell_edges)
        time_step = self._run.simulation.exact_time_step
        for row, values in (
            (rows.CELL, cells),
            (rows.OFFSET, start.positions - cells * self._walls.cell_edges),
            (rows.DIRECTOR, start.directors),
            (rows.VELOCITY, start.velocities * time_step),
            (rows.SWING, np.cross(start.spins, start.directors) * time_step),
        ):
            state[:, row : row + 3] = values
        words = state.view(np.uint32)
        words[:, rows.RANDOM : rows.RANDOM + 4] = start.noise_seeds
        return State({"table": words}, new_minds(self._program, start.mind_seeds, start.paces))

    def restore(self, state: State) -> None:
        self._tables = [rows.new_table(state.bodies["table"][part], self._walls.rows) for part in self._agents]
        agents, past, histogram = state.minds
        self._minds = [
            Minds(agents[part].copy(), past[:, part].copy(), np.zeros_like(histogram)) for part in self._agents
        ]
        self._minds[0].turn_histogram[:] = histogram
        self._kernel = advance.prepare(*self._arguments(0, 0, np.zeros(0, np.int64)))

    def state(self) -> State:
        minds = Minds(
            np.concatenate([batch.agents for batch in self._minds]).astype(self._minds[0].agents.dtype),
            np.concatenate([batch.past_positions for batch in self._minds], axis=1),
            np.sum([batch.turn_histogram for batch in self._minds], axis=0),
        )
        return State({"table": np.concatenate([rows.state_of(table) for table in self._tables])}, minds)

    def _arguments(self, batch: int, now: int, stops: np.ndarray) -> tuple:
        table = self._tables[batch]
        shape = (len(stops), len(table.column_of), 3)
        frames = Frames(stops, np.empty(shape), np.empty(shape, np.float32))
        walls = (self._walls.cell_edges, self._walls.grid, self._walls.field, self._walls.lids)
        return (table, *walls, self._step, self._program, self._minds[batch], now, frames)

    def _advance_batch(self, batch: int, now: int, stops: np.ndarray) -> Frames:
        arguments = self._arguments(batch, now, stops)
        status, reached = self._kernel(*arguments)
        if status != SOUND:
            raise unstable(self._run, reached, inside_obstacle=status == INSIDE_OBSTACLE)
        return arguments[-1]

    def advance(self, now: int, stops: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        done = list(self._pool.map(lambda batch: self._advance_batch(batch, now, stops), range(len(self._tables))))
        return (
            np.concatenate([frames.positions for frames in done], axis=1),
            np.concatenate([frames.directors for frames in done], axis=1),
        )

    def close(self) -> None:
        self._pool.shutdown()
