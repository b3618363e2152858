"""The model in ESPResSo's terms, in units of µm, s and kT."""

import adapter
import espressomd
import espressomd.observables
import espressomd.shapes
import numpy as np

BEAD, SPHERE, WALL = 0, 1, 2
FREE, ATTACHED, FINISHED = 0, 1, 2  # as in engines/fates.py, which ESPResSo's interpreter cannot import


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
        self._beads = [self._add_rod(*body) for body in bodies]
        self._centres = [beads[0] for beads in self._beads]
        count = len(self._beads)
        self._status = np.full(count, FREE)
        self._poses = np.array([model["positions"], model["directors"]])
        self._add_spheres(np.array(model["centres"]))
        if model["chip"]:
            self._add_chip(**model["chip"])
        adapter.set_thermostat(system, model["friction"], model["rotational_friction"], model["seed"])
        self._observe()
        self._swim_forces = np.zeros(count)
        self._torques = np.zeros((count, 3))
        system.integrator.run(0)

    def _observe(self) -> None:
        """Make one observable read all positions at once. 4.2 has none for directors, so the head shows the way."""
        self._present = np.flatnonzero(self._status != FINISHED)
        ids = [self._beads[rod][end].id for rod in self._present for end in (0, -1)]
        self._ends = espressomd.observables.ParticlePositions(ids=ids) if ids else None

    def _add_rod(self, position: np.ndarray, director: np.ndarray, velocity: np.ndarray, spin: np.ndarray) -> list:
        """Return the new rod's particles, with its centre first and its head last."""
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
        beads = [centre]
        for offset in model["bead_offsets"]:
            if offset:
                beads.append(self._system.part.add(pos=position + offset * director, type=BEAD))
                beads[-1].vs_auto_relate_to(centre)
        return beads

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

    def _set_status(self, rod: int, status: int) -> None:
        """Hold an attached rod, which keeps its velocity and spin for later; free it; or remove a finished one."""
        self._status[rod] = status
        if status == FINISHED:
            for bead in reversed(self._beads[rod]):
                bead.remove()
            self._observe()
        else:
            self._centres[rod].fix = [status == ATTACHED] * 3
            self._centres[rod].rotation = [status == FREE, status == FREE, False]

    def drive(self, commands: np.ndarray) -> None:
        """Obey rows of (rod, status, speed, spin x, y, z). Setting a property is slow, so only changes are set."""
        for row in commands:
            rod = int(row[0])
            if row[1] != self._status[rod]:
                self._set_status(rod, int(row[1]))
            if row[1] == FINISHED:
                continue
            force = self._model["friction"] * row[2]
            torque = self._model["rotational_friction"] * row[3:]
            if force != self._swim_forces[rod]:
                adapter.set_swim_force(self._centres[rod], force)
            if (torque != self._torques[rod]).any():
                self._centres[rod].ext_torque = torque
            self._swim_forces[rod] = force
            self._torques[rod] = torque

    def run(self, steps: int) -> None:
        """Take so many time steps."""
        # Forces worked out afresh would count one step's friction at the wrong velocity.
        self._system.integrator.run(steps, reuse_forces=True)

    def poses(self) -> np.ndarray:
        """Return [unwrapped positions or directors, rod, axis]. A finished rod keeps its last pose."""
        assert self._ends is not None
        centres, heads = np.array(self._ends.calculate()).reshape(-1, 2, 3).transpose(1, 0, 2)
        axes = heads - centres
        axes -= np.rint(axes / self._model["box"]) * self._model["box"]
        self._poses[:, self._present] = [centres, axes / np.linalg.norm(axes, axis=1, keepdims=True)]
        return self._poses

    def motion(self) -> np.ndarray:
        """Return [velocities or spins, rod, axis]. Those of a finished rod are zero."""
        motion = np.zeros_like(self._poses)
        for rod in self._present:
            motion[:, rod] = [self._centres[rod].v, self._centres[rod].omega_lab]
        return motion
