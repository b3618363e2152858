"""The model in LAMMPS: rigid five-bead bodies against frozen spheres, through lj/expand.

LAMMPS has one friction time for a rigid body's translation and rotation, so its rods turn more slowly than ours.
The work in a step is the same. Propulsion is a force on the central bead, renewed every control interval.
"""

import ctypes
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import numpy as np

from benchmarks.scene import MOVING, Scene, Stepper
from poreswim.media.spheres import Spheres
from poreswim.study.patterns import built_in_pattern


def _import_lammps() -> type:
    for library in Path(sys.prefix, "lib").glob("libmpi.so.*"):  # pip's MPI is not on the loader's path
        ctypes.CDLL(str(library), ctypes.RTLD_GLOBAL)
    from lammps import lammps

    return lammps


@contextmanager
def _zeroed_memory() -> Iterator[None]:
    """The set-up of `rigid/small` with a thermostat reads memory that it has not written, which can fling rods away."""
    mallopt, perturb = getattr(ctypes.CDLL(None), "mallopt", lambda *_: None), -6  # glibc's
    mallopt(perturb, 255)  # new memory holds this byte's complement
    try:
        yield
    finally:
        mallopt(perturb, 0)


def lammps_stepper(scene: Scene, tuned: bool) -> Stepper:
    """Tuning rebuilds the lists seldom, sends no forces back from ghosts, and skips the set-up between intervals."""
    medium, run = scene.medium, scene.run
    assert isinstance(medium, Spheres)
    rod, dynamics, agents = run.rod, run.dynamics, run.simulation.agents
    lammps = _import_lammps()(cmdargs=["-screen", "none", "-log", "none", "-nocite"])
    lammps.commands_string(f"""
        units lj
        newton {"off" if tuned else "on"}
        atom_style bond
        atom_modify map array sort 0 0
        region box block 0 {medium.box} 0 {medium.box} 0 {medium.box}
        create_box 2 box
        mass * {dynamics.mass / 5}
    """)
    beads = scene.start.positions[:, None] + np.array(rod.bead_offsets)[:, None] * scene.start.directors[:, None]
    atoms = np.vstack([beads.reshape(-1, 3), medium.centres])
    images = [lammps.encode_image_flags(*each) for each in (atoms // medium.box).astype(int).tolist()]
    kinds = [1] * (5 * agents) + [2] * len(medium.centres)
    lammps.create_atoms(
        len(atoms), list(range(1, len(atoms) + 1)), kinds, (atoms % medium.box).ravel().tolist(), image=images
    )
    lammps.numpy.extract_atom("molecule")[: 5 * agents] = np.repeat(np.arange(1, agents + 1), 5)
    lammps.commands_string(f"""
        group rods type 1
        pair_style lj/expand {rod.radius}
        pair_coeff * * 0 0.01 0 0.01
        pair_coeff 1 2 1 {rod.radius * 2 ** (-1 / 6)} {medium.radius if medium.has_walls else 0} {rod.radius}
        fix move rods {"rigid/small" if tuned else "rigid"} molecule langevin 1 1 {dynamics.mass / dynamics.friction} 1
        timestep {run.simulation.exact_time_step}
        neighbor {2.0 if tuned else 0.5} bin
        neigh_modify exclude type 1 1 exclude type 2 2 {"every 5 binsize 3.8" if tuned else ""}
        thermo_style custom step
        fix push rods external pf/array 1
    """)
    with _zeroed_memory():
        lammps.command("run 0 post no")
    random, signs = np.random.default_rng(1), np.ones(agents)
    reversal_chance = run.simulation.control_interval if run.pattern == built_in_pattern(MOVING) else 0.0

    def step(intervals: int) -> None:
        for _ in range(intervals):
            signs[random.random(agents) < reversal_chance] *= -1
            positions = lammps.numpy.extract_atom("x")[: 5 * agents]
            axes = positions[4::5] - positions[::5]
            axes -= medium.box * np.rint(axes / medium.box)
            forces = lammps.numpy.fix_external_get_force("push")
            forces[: 5 * agents] = 0
            forces[2 : 5 * agents : 5] = (dynamics.friction * rod.speed / (2 * rod.arm)) * signs[:, None] * axes
            lammps.command(f"run {run.simulation.steps_per_interval} {'pre no' if tuned else ''} post no")

    return step
