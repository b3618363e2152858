"""The four dear stages: geometry, characterisation, simulation and fit."""

import os
import shutil
from collections.abc import Callable, Iterator, Sequence
from contextlib import closing
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any, TypeVar

import numpy as np

from poreswim.analysis.fit import Window, default_window
from poreswim.jobs.job import DRAWING, DerivedJob, Job, StoredJob
from poreswim.model.rod import Rod
from poreswim.model.run import Run
from poreswim.model.theory import squeezed_share
from poreswim.study import costs, layout
from poreswim.study.geometries import PlannedMedium
from poreswim.study.plan import Case, Plan
from poreswim.study.preflight import check_engine
from poreswim.study.swimmers import Swimmer
from poreswim.support.files import check_format_version, load_record, reading
from poreswim.support.identity import UNRECORDED_VERSION, VERSIONS, MadeFrom, fit_made_from, run_made_from

AnyJob = TypeVar("AnyJob", bound=Job)


class StudyJobs:
    """The jobs of one study. `locate` turns a path of the layout into the one on disk.

    `notes` are what the user was told before any job.
    """

    def __init__(self, plan: Plan, locate: Callable[[str], str] = str, notes: Sequence[str] = ()) -> None:
        self.plan, self.locate, self.notes = plan, locate, notes
        self._known: dict[tuple[str, ...], Any] = {}
        self._lists: dict[object, list[str]] = {}

    def shared(self, job: AnyJob) -> AnyJob:
        """One object for each job, so that nothing is worked out twice."""
        return self._known.setdefault(job.outputs, job)

    def made(self, output: str, make: Callable[[], Job]) -> Job:
        """Likewise, for a job that takes long to describe."""
        return self._known.get((output,)) or self.shared(make())

    def once(self, files_of: Callable[["StudyJobs"], list[str]]) -> list[str]:
        """A list that depends on what is on disk must not change while the jobs run."""
        if files_of not in self._lists:
            self._lists[files_of] = files_of(self)
        return self._lists[files_of]

    def has_any(self, files: list[str]) -> bool:
        return any(Path(self.locate(file)).exists() for file in files)

    def path(self, template: str, **fields: object) -> str:
        return template.format(study=self.plan.study.study, **fields)

    def file_of(self, job: Job) -> str:
        return self.locate(job.outputs[0])

    @cached_property
    def rod_shape(self) -> dict[str, float]:
        return self.plan.study.agent.model_dump(include={"length", "radius"})

    @cached_property
    def espresso_check(self) -> Job:
        """With where ESPResSo is found now, so that one that has moved or gone is checked again."""
        espresso = self.plan.study.espresso
        settings = {**espresso.model_dump(), "found": shutil.which(espresso.executable or "pypresso")}
        check_engine(self.plan, "espresso")
        return DerivedJob([self.path(layout.ESPRESSO_VERSION)], settings)

    def checks_of(self, engine: str) -> list[Job]:
        return [self.espresso_check] if engine == "espresso" else []

    def geometry(self, medium: PlannedMedium, geometry: str) -> "GeometryJob":
        return self.shared(GeometryJob(self, medium, geometry))

    def characterisations(self, case: Case) -> list["CharacterisationJob"]:
        return [self.shared(CharacterisationJob(self, self.geometry(case.medium, name))) for name in case.geometries]

    def fit(self, case: Case, engine: str | None = None) -> "FitJob":
        return self.shared(FitJob(self, engine or self.plan.study.engine, case.medium, case.swimmer, case.replicas))

    def stored(self, engines: Sequence[str]) -> Iterator[StoredJob]:
        """Every dear job, some of them more than once."""
        for case in self.plan.cases:
            yield from self.characterisations(case)
        for case in [*self.plan.cases, *self.plan.probes]:
            for engine in engines:
                yield self.fit(case, engine)
                for run in self.fit(case, engine).needs:
                    yield from (run, run.geometry)


def _hdf5_attributes(path: Path, *names: str) -> dict[str, Any]:
    """Those that the file has. h5py's low-level calls take half the time, which counts for thousands of runs."""
    from h5py import h5a, h5f, h5p

    from poreswim.trajectories.h5md import FORMAT_VERSION

    access = h5p.create(h5p.FILE_ACCESS)
    access.set_file_locking(False, True)  # a notebook may have it open
    found: dict[str, Any] = {}
    with reading(path), closing(h5f.open(os.fsencode(path), h5f.ACC_RDONLY, access)) as file:
        for name in ("format_version", *names):
            if h5a.exists(file, name.encode()):
                with closing(h5a.open(file, name.encode())) as attribute:
                    attribute.read(value := np.empty((), attribute.dtype))
                found[name] = item.decode() if isinstance(item := value.item(), bytes) else item
        check_format_version(path, found["format_version"], FORMAT_VERSION)
    return found


@dataclass(eq=False)
class GeometryJob(StoredJob):
    NOUN, FILES, COMPANIONS = "geometry", "media/*/*/geometry.h5", ("preview.png",)
    jobs: StudyJobs
    medium: PlannedMedium
    name: str

    def __post_init__(self) -> None:
        self.outputs = (self.jobs.path(layout.GEOMETRY, medium=self.medium.folder, geometry=self.name),)
        self.label = f"media.{self.medium.folder}"

    @property
    def recipe(self) -> dict[str, Any]:
        return self.medium.recipe_of(self.name, self.jobs.plan.study.seed)

    @property
    def settings(self) -> dict[str, Any]:
        is_shown = self.medium.kind.IS_SAMPLE and "wall" not in self.recipe and self.name == self.medium.geometry_of(1)
        return {"recipe": self.recipe, "preview": is_shown}

    @property
    def preparations(self) -> tuple[str, ...]:
        return DRAWING if self.settings["preview"] else super().preparations

    @property
    def cost(self) -> costs.Cost:
        return costs.geometry_cost(self.medium.recipe, self.medium.voxels)

    @cached_property
    def made_from(self) -> MadeFrom:
        return {"medium": self.medium.kind.digest_of(self.recipe)}

    @staticmethod
    def recorded_in(path: Path) -> MadeFrom:
        return {"medium": _hdf5_attributes(path, "digest").get("digest")}


@dataclass(eq=False)
class CharacterisationJob(StoredJob):
    NOUN, FILES = "characterisation", "media/*/*/characterisation.npz"
    jobs: StudyJobs
    geometry: GeometryJob

    def __post_init__(self) -> None:
        medium, name = self.geometry.medium.folder, self.geometry.name
        self.outputs = (self.jobs.path(layout.CHARACTERISATION, medium=medium, geometry=name),)
        self.label = self.geometry.label

    @property
    def needs(self) -> Sequence[Job]:
        return [self.geometry]

    @property
    def preparations(self) -> tuple[str, ...]:
        if not self.geometry.medium.has_walls:
            return super().preparations
        return tuple(
            f"poreswim.media.{module}" for module in ("medium", "characterise", "passages", "thickness:warm_up")
        )

    @property
    def settings(self) -> dict[str, Any]:
        plan = self.jobs.plan
        squeeze = squeezed_share(Rod(**plan.study.agent.model_dump()), plan.fluid)
        options = {**self.geometry.medium.characterisation, "squeeze": squeeze}
        method = {"version": VERSIONS["characterisation"], "rod": self.jobs.rod_shape, "options": options}
        return {"geometry": self.jobs.file_of(self.geometry), "method": method}

    @property
    def cost(self) -> costs.Cost:
        return costs.characterisation_cost(self.geometry.medium.voxels)

    @cached_property
    def made_from(self) -> MadeFrom:
        return {**self.settings["method"], **self.geometry.made_from}

    @staticmethod
    def recorded_in(path: Path) -> MadeFrom:
        return {"version": UNRECORDED_VERSION, **load_record(path, with_arrays=False)[0].get("settings", {})}


@dataclass(eq=False)
class SimulationJob(StoredJob):
    NOUN, FILES = "run", "runs/*/*/*/replica_*.h5md"
    jobs: StudyJobs
    engine: str
    medium: PlannedMedium
    swimmer: Swimmer
    replica: int

    def __post_init__(self) -> None:
        names = {"engine": self.engine, "medium": self.medium.folder, "swimmer": self.swimmer.folder}
        self.outputs = (self.jobs.path(layout.TRAJECTORY, **names, replica=self.replica),)
        self.label = f"media.{self.medium.folder}, {self.swimmer.folder}, replica {self.replica}"
        self.threads = costs.simulation_threads(self.jobs.plan.simulation_of(self.swimmer), self.engine)

    @cached_property
    def geometry(self) -> GeometryJob:
        return self.jobs.geometry(self.medium, self.medium.geometry_of(self.replica))

    @cached_property
    def run(self) -> Run:
        return self.jobs.plan.run_of(self.medium, self.swimmer, self.replica, self.engine)

    @property
    def needs(self) -> Sequence[Job]:
        return [self.geometry, *self.jobs.checks_of(self.engine)]

    @property
    def preparations(self) -> tuple[str, ...]:
        kernel = [f"poreswim.engines.native.warm_up:{self.medium.kind.CONTACT}"] * (self.engine == "native")
        return ("poreswim.engines.simulate", "poreswim.media.medium", "scipy.spatial", *kernel)

    @property
    def settings(self) -> dict[str, Any]:
        study = self.jobs.plan.study
        options: dict[str, Any] = {"engine": self.engine, "checkpoint_every": study.checkpoint_every}
        options["executable"] = study.espresso.executable
        conditions = self.swimmer.conditions.to_dict()
        geometry = self.jobs.file_of(self.geometry)
        return {"geometry": geometry, "run": self.run.to_dict(), "conditions": conditions, "options": options}

    @cached_property
    def _cost(self) -> costs.Cost:
        return self.jobs.plan.cost_of(self.medium, self.swimmer, self.engine)

    @property
    def cost(self) -> costs.Cost:
        return self._cost

    @cached_property
    def made_from(self) -> MadeFrom:
        settings = self.jobs.plan.settings_of(self.medium, self.swimmer, self.run.seed)
        conditions = self.swimmer.conditions.to_dict()
        return run_made_from(self.engine, self.geometry.made_from["medium"], settings, conditions=conditions)

    @staticmethod
    def recorded_in(path: Path) -> MadeFrom:
        from poreswim.trajectories.h5md import made_from

        with reading(path):
            return made_from(_hdf5_attributes(path, "engine", "medium", "settings", "physics_version", "conditions"))


@dataclass(eq=False)
class FitJob(StoredJob):
    NOUN, FILES = "fit", "fits/*/*/*/*_replicas.npz"
    jobs: StudyJobs
    engine: str
    medium: PlannedMedium
    swimmer: Swimmer
    replicas: int

    def __post_init__(self) -> None:
        names = {"engine": self.engine, "medium": self.medium.folder, "swimmer": self.swimmer.folder}
        self.outputs = (self.jobs.path(layout.FIT, **names, replicas=self.replicas),)

    @property
    def window(self) -> Window | None:
        plan = self.jobs.plan
        return plan.windows.get((self.medium.folder, self.swimmer.folder, self.replicas), plan.study.fit.window)

    @property
    def needs(self) -> Sequence[SimulationJob]:
        return [
            self.jobs.shared(SimulationJob(self.jobs, self.engine, self.medium, self.swimmer, replica))
            for replica in range(1, self.replicas + 1)
        ]

    @property
    def settings(self) -> dict[str, Any]:
        """Runs of release 0.1.0 do not record their medium's scales. Those in a sample are all made again."""
        return {
            "runs": {self.jobs.file_of(run): run.identity for run in self.needs},
            "window": self.window,
            "scales": None if self.medium.kind.IS_SAMPLE else self.medium.scales._asdict(),
        }

    @property
    def cost(self) -> costs.Cost:
        return costs.fit_cost(self.jobs.plan.simulation_of(self.swimmer), self.replicas)

    @cached_property
    def made_from(self) -> MadeFrom:
        return fit_made_from([run.identity for run in self.needs], self.window)

    @staticmethod
    def recorded_in(path: Path) -> MadeFrom:
        with reading(path):
            facts = load_record(path, with_arrays=False)[0]
            found = facts["provenance"]
            if "made_from" in found:
                return found["made_from"]
            engine = found["engine"].split()[0].lower()
            return {"version": UNRECORDED_VERSION, "of": [engine, found["settings"], found["seeds"], facts["window"]]}

    @property
    def stand_in(self) -> MadeFrom | None:
        """A fit of release 0.1.0. It names no medium, but its seeds fix one that has no files."""
        if self.medium.files or VERSIONS[self.engine] != UNRECORDED_VERSION:
            return None
        first, window = self.needs[0].run, self.window
        window = window or default_window(first.simulation.duration, first.dynamics.rotation_time)
        seeds = [run.run.seed for run in self.needs]
        return {"version": UNRECORDED_VERSION, "of": [self.engine, first.to_dict(), seeds, window]}
