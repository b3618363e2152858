import shutil

import h5py
import imageio.v3
import numpy as np
import pytest
import tifffile
from helpers import ROOT, make_run, plan_of, started

from poreswim.media.distance_field import voxel_medium
from poreswim.media.images import read_sample
from poreswim.media.voxels import Voxels
from poreswim.model.rod import Rod
from poreswim.study.preflight import preflight
from poreswim.support.errors import InputError

STACK = np.random.default_rng(1).integers(0, 256, (12, 7, 9), np.uint8)  # z, y, x
KEYS = {"voxel_size": 1.0, "pore_range": [0, 89]}
SAMPLES = ROOT.parent / "shared" / "samples"


def slices(folder, suffix):
    folder.mkdir()
    for index, plane in enumerate(STACK):
        imageio.v3.imwrite(folder / f"slice{index}{suffix}", plane)
    (folder / "notes.txt").write_text("not a slice")


def page_by_page(path):
    for plane in STACK:
        tifffile.imwrite(path, plane, append=True)


def block_by_block(path):
    for block in np.split(STACK, [5, 10]):
        tifffile.imwrite(path, block, append=True)


def hdf5(path):
    with h5py.File(path, "w") as file:
        file["scan/data"], file["scan/angles"] = STACK, np.arange(3)


WRITERS = {
    "a.tif": lambda path: tifffile.imwrite(path, STACK),
    "pages.tif": page_by_page,
    "blocks.tif": block_by_block,
    "a.npy": lambda path: np.save(path, STACK),
    "a.h5": hdf5,
    "a.raw": lambda path: STACK.astype(">u2").tofile(path),
    "pngs": lambda path: slices(path, ".png"),
    "tiffs": lambda path: slices(path, ".tif"),
}


@pytest.mark.parametrize("name", WRITERS)
@pytest.mark.parametrize("zipped", [False, True])
def test_formats(name, zipped, here):
    WRITERS[name](here / name)
    path = shutil.make_archive("packed", "zip", here, name) if zipped else name
    raw = {"shape": STACK.shape, "dtype": ">u2"} if name == "a.raw" else {}
    assert np.array_equal(read_sample({"image": path, **KEYS, **raw}).pore, STACK.T <= 89)


def test_labels_and_the_voxel_size_in_metadata(here):
    tifffile.imwrite(
        "ij.tif",
        STACK % 3,
        imagej=True,
        resolution=(1 / 1.3, 2),
        metadata={"spacing": 4, "unit": "micron", "axes": "ZYX"},
    )
    sizes = {"PhysicalSizeX": 1.3, "PhysicalSizeY": 0.5, "PhysicalSizeZ": 4000, "PhysicalSizeZUnit": "nm"}
    tifffile.imwrite("a.ome.tif", STACK % 3, metadata={"axes": "ZYX", **sizes})
    for name in ("ij.tif", "a.ome.tif"):
        sample = read_sample({"image": name, "pore_labels": [0, 2]})
        assert sample.voxel_size == (1.3, 0.5, 4) and np.array_equal(sample.pore, STACK.T % 3 != 1)
        assert "too coarse" in sample.warnings(1 / 3)[-1]
        (warning,) = read_sample({"image": name, "pore_labels": [0], "voxel_size": 0.2}).warnings(1 / 3)
        assert "the file states voxels of 1.3 x 0.5 x 4 um" in warning


@pytest.mark.parametrize(
    "values, keys, message",
    [
        (STACK // 128 * 255, {"voxel_size": 1}, r"say which values are pore.*0 \(\d+\.\d%\), 255 \("),
        (STACK, {"voxel_size": 1}, r"Found: 0 to 21 \("),
        (STACK, {"pore_range": [0, 89]}, "Give voxel_size"),
        (STACK[0], KEYS, "is 2D"),
        (np.stack([STACK, STACK, ~STACK], axis=-1), KEYS, "RGB"),
        (np.stack([STACK[0]] * 3, axis=-1), KEYS, "RGB"),
        (STACK | 128, KEYS, "all solid"),
        (STACK // 4, KEYS, "all pore"),
        (STACK * np.nan, KEYS, "100.0% of the image's values are not finite"),
    ],
)
def test_a_wrong_image_is_named(values, keys, message, here):
    tifffile.imwrite("a.tif", values, photometric="rgb" if message == "RGB" else "minisblack")
    with pytest.raises(InputError, match=message):
        read_sample({"image": "a.tif", **keys})


@pytest.mark.parametrize("name", ["a.tif", "pages.tif", "a.npy", "a.h5"])
@pytest.mark.parametrize("kept", [0.05, 0.3, 0.6, 0.9])
def test_a_truncated_image_is_named(name, kept, here):
    WRITERS[name](here / name)
    whole = (here / name).read_bytes()
    (here / name).write_bytes(whole[: int(kept * len(whole))])
    with pytest.raises(InputError, match="truncated"):
        read_sample({"image": name, **KEYS})


def test_two_stacks_in_one_place_are_refused(here):
    slices(here / "both", ".png")
    tifffile.imwrite("both/slice0.tif", STACK[0])
    page_by_page("both.tif")
    tifffile.imwrite("both.tif", STACK[0, :3], append=True)
    for name, message in (("both", "mixes .png and .tif"), ("both.tif", "2 different sizes")):
        with pytest.raises(InputError, match=message):
            read_sample({"image": name, **KEYS})


def test_an_image_without_room_is_refused_up_front(here):
    np.save("a.npy", STACK)
    medium = "media: {own: {image: a.npy, voxel_size: 0.1 um, pore_range: [0, 89]}}\n"
    with pytest.raises(InputError, match=r"media\.own: there is no room"):
        preflight(plan_of(medium + "sweeps: [{name: a, media: [own], swimmers: [straight]}]"))


@pytest.mark.parametrize("voxel, width", [(1.3, 2), (0.65, 3), (0.25, 5)])
def test_smoothing_leaves_a_throat_open_that_a_bead_fits(voxel, width):
    x, y, _ = np.indices((16, 16, 4)) - 6
    assert voxel_medium((x >= 0) & (x < width) & (y >= 0) & (y < width + 2), voxel).distance.max() > Rod.radius


def test_a_rod_wedged_on_a_kink_of_the_field_does_not_run_away():
    x, _, z = (np.indices((64, 8, 48)) + 0.5) * 0.25
    wedge = Voxels(np.minimum(0.2 + 0.05 * x - np.abs(z - 6.125), 1), (0.25,) * 3)
    positions, _ = started(wedge, make_run(agents=96)).advance(0, np.array([4000]))
    assert wedge.clearance(positions).min() > 0.2


@pytest.mark.parametrize("axis", range(3))
def test_a_flat_wall_lies_between_anisotropic_voxels(axis):
    edges, gaps = (0.1, 0.2, 0.5), np.array([0.1, 1 / 3, 1.5])
    points = np.ones((3, 3))
    points[:, axis] = 10 * edges[axis] + gaps
    assert voxel_medium(np.indices((40,) * 3)[axis] >= 10, edges).clearance(points) == pytest.approx(gaps, abs=1e-4)


def test_a_wrong_raw_shape_and_an_image_on_espresso_are_refused_up_front(here):
    STACK.tofile("a.raw")
    medium = "media: {own: {image: a.raw, dtype: uint8, shape: [12, 7, 9], voxel_size: 1 um, pore_labels: [0]}}\n"
    sweeps = "sweeps: [{name: a, media: [own], swimmers: [straight]}]\n"
    with pytest.raises(InputError, match=r"media.own.image: a.raw has 756 bytes, but shape \[12, 7, 8\]"):
        plan_of(medium.replace("9]", "8]") + sweeps)
    with pytest.raises(InputError, match="ESPResSo cannot run an image"):
        preflight(plan_of(medium + sweeps + "engine: espresso"))


@pytest.mark.skipif(not SAMPLES.is_dir(), reason="the micro-CT samples are not beside this checkout")
@pytest.mark.parametrize(
    "name, keys, porosity",
    [("fiberform.tif", KEYS, 0.8329), ("ketton.zip", {"voxel_size": 3, "pore_labels": [0]}, 0.1269)],
)
def test_real_samples(name, keys, porosity):
    assert read_sample({"image": SAMPLES / name, **keys}).pore.mean() == pytest.approx(porosity, abs=5e-5)
