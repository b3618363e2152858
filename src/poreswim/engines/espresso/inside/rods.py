"""The model in ESPResSo's terms, in units of µm, s and kT."""

from typing import Any

import adapter
import espressomd
import espressomd.observables
import espressomd.shapes
import numpy as np

BEAD, SPHERE, WALL = 0, 1, 2


class Rods:
    """Each rod is a central particle that carries four relative virtual sites. Spheres are fixed particles."""

    def __init__(self, model: dict) -> None:
        self._model = model
        system = self._system = espressomd.System(box_l=model["box"])
        system.time_step = model["time_step"]
        system.cell_system.skin = model["skin"]
        system.cell_system.set_regular_decomposition(use_verlet_lists=True)
        system.min_global_cut = max(1.01 * max(model["bead_offsets"]), model["smallest_cell"])
        adapter.enable_virtual_sites(system)
        bodies = zip(*(np.array(model[key]) for key in ("positions", "directors", "velocities", "spins")))  # noqa: B905
        rods = [self._add_rod(*body) for body in bodies]
        self._centres = [centre for centre, _ in rods]
        self._add_spheres(np.array(model["centres"]))
        if model["chip"]:
            self._add_chip(**model["chip"])
        adapter.set_thermostat(system, model["friction"], model["rotational_friction"], model["seed"])
        # One observable reads all positions at once. 4.2 has none for directors, so the head shows the way.
        self._ends = espressomd.observables.ParticlePositions(ids=[particle.id for rod in rods for particle in rod])
        self._swim_forces, self._torques = np.zeros(len(rods)), np.zeros((len(rods), 3))
        system.integrator.run(0)

    def _add_rod(self, position: np.ndarray, director: np.ndarray, velocity: np.ndarray, spin: np.ndarray) -> tuple:
        model = self._model
        centre = self._system.part.add(
            pos=position,
            director=director,
            v=velocity,
            type=BEAD,
            ext_force=model["friction"] * np.array(model["drift"]),
            mass=model["mass"],
            rinertia=[model["inertia"]] * 3,
            rotation=[True, True, False],  # the director is the body's z axis
        )
        centre.omega_lab = spin
        for offset in model["bead_offsets"]:
            if offset:
                bead = self._system.part.add(pos=position + offset * director, type=BEAD)
                bead.vs_auto_relate_to(centre)
        return centre, bead

    def _add_spheres(self, centres: np.ndarray) -> None:
        if len(centres):
            self._system.part.add(pos=centres, type=[SPHERE] * len(centres), fix=[[True] * 3] * len(centres))
            self._repel(SPHERE, self._model["sphere_radius"])

    def _add_chip(self, depth: float, pillars: list) -> None:
        shapes = [
            espressomd.shapes.Wall(normal=[0, 0, 1], dist=0),
            espressomd.shapes.Wall(normal=[0, 0, -1], dist=-depth),
        ]
        upright = {"axis": [0, 0, 1], "radius": self._model["sphere_radius"], "length": 4 * depth, "direction": 1}
        shapes += [espressomd.shapes.Cylinder(center=[x, y, depth / 2], **upright) for x, y in pillars]
        for shape in shapes:
            self._system.constraints.add(shape=shape, particle_type=WALL)
        self._repel(WALL, 0.0)

    def _repel(self, kind: int, offset: float) -> None:
        radius = self._model["bead_radius"]
        self._system.non_bonded_inter[BEAD, kind].lennard_jones.set_params(
            epsilon=1.0, sigma=radius * 2 ** (-1 / 6), cutoff=radius, shift=0.25, offset=offset
        )

    def drive(self, commands: np.ndarray) -> None:
        """Rows of (rod, speed, spin x, y, z). Setting a property is slow, so only changes are passed on."""
        for row in commands:
            rod = int(row[0])
            force, torque = self._model["friction"] * row[1], self._model["rotational_friction"] * row[2:]
            if force != self._swim_forces[rod]:
                adapter.set_swim_force(self._centres[rod], force)
            if (torque != self._torques[rod]).any():
                self._centres[rod].ext_torque = torque
            self._swim_forces[rod], self._torques[rod] = force, torque

    def run(self, steps: int) -> None:
        # Forces worked out afresh would count one step's friction at the wrong velocity.
        self._system.integrator.run(steps, reuse_forces=True)

    def poses(self) -> np.ndarray:
        """[positions or directors, rod, axis]; positions are unwrapped."""
        centres, heads = np.array(self._ends.calculate()).reshape(-1, 2, 3).transpose(1, 0, 2)
        axes = heads - centres
        axes -= np.rint(axes / self._model["box"]) * self._model["box"]
        return np.array([centres, axes / np.linalg.norm(axes, axis=1, keepdims=True)])

    def motion(self) -> Any:
        """[velocities or spins, rod, axis]."""
        return np.array([[centre.v for centre in self._centres], [centre.omega_lab for centre in self._centres]])
