import json
import logging
import shutil
import signal
import subprocess
import sys
import zlib

import h5py
import numpy as np
import pytest
from helpers import DATA, FREE, ROOT, call, make_run, started

from poreswim.engines import simulate as simulate_module
from poreswim.engines.simulate import simulate
from poreswim.media.characterise import Characterisation
from poreswim.media.medium import load_medium, save_medium
from poreswim.media.spheres import Spheres
from poreswim.media.voxels import Voxels
from poreswim.model.settings import Simulation
from poreswim.observables.case import CaseResult, analyse_case
from poreswim.support.errors import DamagedResultError, InputError, UnavailableResultError
from poreswim.trajectories.checkpoint import Checkpoint
from poreswim.trajectories.h5md import Trajectory
from poreswim.trajectories.sampling import Sampling

MEDIUM = Spheres.random(40, box=28)
RUN = make_run("reverse_when_stuck", agents=20, warmup=1, duration=40)


@pytest.mark.parametrize("duration", [2, 15.1, 37, 200, 600, 1234.5, 6000, 60000])
def test_sampling(duration):
    sampling = Sampling.of(Simulation(duration=duration))
    lags = sampling.lags
    assert lags[0] == 1
    assert min(((lags >= start) & (lags <= 10 * start)).sum() for start in lags[lags < lags[-1] / 12]) >= 10
    assert (np.diff(sampling.intervals) > 0).all() and sampling.intervals[-1] <= duration * 200
    if sampling.stride > 1:
        assert sampling.burst_origins[-1] > 0.95 * duration * 200


@pytest.mark.parametrize("duration", [130, 300])
def test_a_short_run_is_small_and_joins_replicas_that_kept_more_frames(duration, tmp_path, monkeypatch):
    runs = [make_run("run_and_reverse", seed=seed, agents=160, duration=duration) for seed in (1, 2)]
    sparse = [simulate(FREE, run, tmp_path / f"{run.seed}.h5md") for run in runs]
    monkeypatch.setattr("poreswim.trajectories.sampling.FINE_STRIDE", 1)
    dense = simulate(FREE, runs[0], tmp_path / "dense.h5md")
    assert sparse[0].stat().st_size < 4e6 < dense.stat().st_size / 3
    alike, mixed = analyse_case(sparse), analyse_case([dense, sparse[1]])
    assert abs(mixed.d_eff - alike.d_eff) < 0.2 * alike.d_eff_agent_error
    common = np.isin(alike.lags, mixed.lags)
    assert common.mean() > 0.8
    assert (abs(mixed.msd.mean(axis=0) - alike.msd.mean(axis=0)[common]) < 4 * alike.msd_agent_error[common]).all()


@pytest.mark.slow
def test_a_paper_size_file_is_small_and_its_msd_spans_the_window(tmp_path):
    path = simulate(FREE, make_run(warmup=600), tmp_path / "run.h5md")
    result = analyse_case([path])
    assert path.stat().st_size < 15e6
    assert result.window == (60, 300) and result.lags[0] == 0.005 and result.lags[-1] >= 300


@pytest.mark.filterwarnings("ignore")
def test_the_file_holds_the_engines_unwrapped_frames_and_mdanalysis_opens_it(tmp_path):
    import MDAnalysis

    trajectory = Trajectory(simulate(MEDIUM, RUN, tmp_path / "run.h5md"))
    track, bursts = (
        started(MEDIUM, RUN).advance(0, 200 + each)[0]
        for each in (trajectory.sampling.track, trajectory.sampling.bursts)
    )
    assert trajectory.positions() == pytest.approx(track, abs=1e-4)
    assert trajectory.burst_positions().reshape(bursts.shape) == pytest.approx(bursts, abs=1e-4)
    assert np.abs(track).max() > MEDIUM.box
    assert {"numpy", "numba", "poreswim"} <= json.loads(trajectory.attributes["versions"]).keys()
    assert trajectory.attributes["seed"] == 1 and trajectory.attributes["code"]
    last = MDAnalysis.Universe(trajectory.path).trajectory[-1]
    assert last.positions / 1e4 == pytest.approx(track[-1], abs=1e-3)
    assert (last.time, last.dimensions[0]) == pytest.approx((40e12, 28e4))


def interrupt(monkeypatch, run, path, after=60):
    save, calls = Checkpoint.save, iter(range(after))

    def save_until_interrupted(*arguments):
        if next(calls, None) is None:
            raise KeyboardInterrupt
        save(*arguments)

    with monkeypatch.context() as patch, pytest.raises(KeyboardInterrupt):
        patch.setattr(Checkpoint, "save", save_until_interrupted)
        patch.setattr(simulate_module, "MAX_POSES_IN_MEMORY", 100)
        patch.setattr("poreswim.engines.progress.LONGEST_STRETCH", 10)
        simulate(MEDIUM, run, path, checkpoint_every=0)
    assert not path.exists()


def contents(path):
    trajectory = Trajectory(path)
    return [trajectory.positions(), trajectory.directors(), trajectory.burst_positions(), *trajectory.turns]


def assert_same(one, other):
    for first, second in zip(contents(one), contents(other), strict=True):
        assert np.array_equal(first, second)


@pytest.mark.parametrize("pattern", ["reverse_when_stuck", "run_and_tumble"])
def test_a_resumed_run_is_bit_for_bit_the_same(pattern, tmp_path, monkeypatch, caplog):
    run = make_run(pattern, agents=40, duration=40)
    caplog.set_level(logging.INFO, "poreswim")
    interrupt(monkeypatch, run, tmp_path / "run.h5md", after=300)
    simulate(MEDIUM, run, tmp_path / "run.h5md", threads=2)
    assert "resumed at 1.5" in caplog.text
    assert_same(tmp_path / "run.h5md", simulate(MEDIUM, run, tmp_path / "undisturbed.h5md"))
    assert not list(tmp_path.glob("*.checkpoint"))


@pytest.mark.parametrize("spoil", ["settings", "code", "state.npz", "frames.raw"])
def test_a_foreign_or_damaged_checkpoint_is_not_used(spoil, tmp_path, monkeypatch, caplog):
    caplog.set_level(logging.INFO, "poreswim")
    earlier = make_run("straight", agents=20, warmup=1, duration=40) if spoil == "settings" else RUN
    interrupt(monkeypatch, earlier, tmp_path / "run.h5md", after=200)
    if spoil == "code":
        monkeypatch.setitem(simulate_module.VERSIONS, "native", 99)
    elif "." in spoil:
        file = tmp_path / "run.h5md.checkpoint" / spoil
        file.write_bytes(file.read_bytes()[:500])
    simulate(MEDIUM, RUN, tmp_path / "run.h5md")
    assert "starting afresh" in caplog.text and "resumed" not in caplog.text
    assert_same(tmp_path / "run.h5md", simulate(MEDIUM, RUN, tmp_path / "undisturbed.h5md"))


@pytest.mark.skipif(not hasattr(signal, "SIGXFSZ"), reason="needs a limit on file sizes")
@pytest.mark.parametrize("room", [100_000, 230_000])
def test_a_full_disk_costs_nothing(room, tmp_path, caplog):
    """The smaller room ends the run midway, and the larger while the final file is written."""
    run = make_run("run_and_tumble", agents=3, duration=40)
    undisturbed = simulate(MEDIUM, run, tmp_path / "undisturbed.h5md")
    program = f"""
import resource, sys
from helpers import *
from poreswim.support.errors import SimulationError
resource.setrlimit(resource.RLIMIT_FSIZE, ({room}, {room}))
try:
    run = Run.from_dict({run.to_dict()})
    simulate(Spheres.random(40, box=28), run, {str(tmp_path / "run.h5md")!r}, checkpoint_every=1e-3)
except SimulationError as error:
    sys.exit(str(error))
"""
    assert "resumes from its last checkpoint" in call(sys.executable, "-c", program, cwd=ROOT / "tests", ok=False)
    assert [path.name for path in tmp_path.glob("*run.h5md")] == []
    caplog.set_level(logging.INFO, "poreswim")
    assert_same(simulate(MEDIUM, run, tmp_path / "run.h5md"), undisturbed)
    assert "resumed at" in caplog.text


READERS = {
    "trajectory.h5md": lambda path: analyse_case([path]),
    "spheres.h5": load_medium,
    "image.h5": load_medium,
    "characterisation.npz": Characterisation.load,
    "fit.npz": CaseResult.load,
}


@pytest.mark.parametrize("name", READERS)
def test_a_truncated_result_is_named(name, tmp_path):
    whole = (DATA / "format_1" / name).read_bytes()
    for size in (0, len(whole) // 2, len(whole) - 30):
        (tmp_path / name).write_bytes(whole[:size])
        with pytest.raises(DamagedResultError, match=f"{name} is damaged.*Delete it"):
            READERS[name](tmp_path / name)


@pytest.mark.parametrize("name", READERS)
def test_a_missing_result_is_not_called_damaged(name, tmp_path):
    with pytest.raises(UnavailableResultError, match=f"{name} is missing"):
        READERS[name](tmp_path / name)


@pytest.mark.parametrize("name", ["trajectory.h5md", "spheres.h5"])
def test_a_result_that_is_open_elsewhere_is_not_called_damaged(name, tmp_path):
    shutil.copy(DATA / "format_1" / name, tmp_path)
    holder = [sys.executable, "-c", f"import h5py; file = h5py.File({name!r}, 'r+'); print(flush=True); input()"]
    with subprocess.Popen(holder, cwd=tmp_path, stdin=subprocess.PIPE, stdout=subprocess.PIPE) as process:
        process.stdout.readline()
        with pytest.raises(UnavailableResultError, match="is open in another program"):
            READERS[name](tmp_path / name)
        process.communicate(b"\n")
    READERS[name](tmp_path / name)


def test_an_images_field_is_checksummed_once_and_still_without_its_seal(tmp_path, monkeypatch):
    path, crc32, checked = tmp_path / "image.h5", zlib.crc32, []
    save_medium(path, Voxels(np.ones((40, 40, 40)), (1, 1, 1)), {})
    monkeypatch.setattr(
        zlib, "crc32", lambda data, *start: checked.append(memoryview(data).nbytes) or crc32(data, *start)
    )
    load_medium(path)
    assert sum(checked) < path.stat().st_size
    with h5py.File(path, "r+") as file:
        file["distance"][3, 3, 3] = 2
    with pytest.raises(DamagedResultError, match="checksum"):
        load_medium(path)


def test_a_changed_position_is_noticed(tmp_path):
    path = simulate(MEDIUM, RUN, tmp_path / "run.h5md")
    with h5py.File(path) as file:
        offset = file["particles/trajectory/position/value"].id.get_chunk_info(3).byte_offset
    with path.open("r+b") as stream:
        stream.seek(offset + 50)
        stream.write(b"oops")
    with pytest.raises(DamagedResultError):
        analyse_case([path])


@pytest.mark.parametrize("name", ["run.h5md", "geometry.h5"])
def test_a_flipped_bit_is_noticed_in_attributes_and_layout_too(name, tmp_path):
    simulate(MEDIUM, RUN, tmp_path / "run.h5md")
    save_medium(tmp_path / "geometry.h5", MEDIUM, {"spheres": 40})
    path, read = tmp_path / name, Trajectory if name == "run.h5md" else load_medium
    whole = path.read_bytes()
    read(path)
    for at in range(0, min(len(whole) - 20, 14_000), 47):
        path.write_bytes(whole[:at] + bytes([whole[at] ^ 1]) + whole[at + 1 :])
        with pytest.raises(DamagedResultError, match=f"{name} is damaged"):
            read(path)


def test_a_user_may_annotate_a_trajectory(tmp_path):
    with h5py.File(simulate(MEDIUM, RUN, tmp_path / "run.h5md"), "r+") as file:
        file.attrs["remark"] = "mine"
    assert Trajectory(tmp_path / "run.h5md").attributes["remark"] == "mine"


def test_results_of_format_1_still_open():
    folder = DATA / "format_1"
    fit, again = CaseResult.load(folder / "fit.npz"), analyse_case([folder / "trajectory.h5md"], (1, 4))
    assert again.msd == pytest.approx(fit.msd) and again.d_eff == pytest.approx(fit.d_eff)
    assert Trajectory(folder / "trajectory.h5md").positions().shape == (1601, 2, 3)
    assert again.turn_histogram.sum() == fit.turn_sums[..., 0].sum() > 0
    spheres, image = load_medium(folder / "spheres.h5"), load_medium(folder / "image.h5")
    assert (len(spheres.centres), spheres.box, image.voxel_size) == (8, 20, (1.25,) * 3)
    assert np.array_equal(image.distance > 0, spheres.pore_mask(16))
    assert Characterisation.load(folder / "characterisation.npz").porosity == pytest.approx(
        spheres.pore_mask(16).mean()
    )


def test_a_newer_format_asks_for_an_upgrade(tmp_path):
    (tmp_path / "new.h5md").write_bytes((DATA / "format_1" / "trajectory.h5md").read_bytes())
    with h5py.File(tmp_path / "new.h5md", "r+") as file:
        file.attrs["format_version"] = 99
    with pytest.raises(InputError, match="Upgrade"):
        Trajectory(tmp_path / "new.h5md")
