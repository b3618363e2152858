"""Scans as people have them: read rightly, warned of, or refused."""

import gzip
import io
import re
import sys
import zipfile

import h5py
import numpy as np
import pytest
import tifffile
import zarr
from helpers import PORESWIM, call, plan_of
from scans import FORMATS, OTHER, ROCK, SIZE, dicom_series, grey_field, imagej, rock, slices
from scipy import ndimage
from scipy.io import savemat

from poreswim.media.centres import read_centres
from poreswim.media.images import read_sample
from poreswim.media.images.files import files_of
from poreswim.media.spheres import Spheres
from poreswim.media.voxels import Voxels
from poreswim.study.plan import load_plan
from poreswim.study.preflight import preflight
from poreswim.support import limits
from poreswim.support.errors import InputError


def read(path, **keys):
    keys = {"image": str(path), "voxel_size": 0.5, "pore_labels": [0], **keys}
    return read_sample({key: value for key, value in keys.items() if value is not None})


def warnings_of(path, **keys):
    return " ".join(read(path, **keys).warnings(rod_radius=100))


def saved(values):
    np.save("a.npy", values)
    return "a.npy"


@pytest.mark.parametrize("name", FORMATS)
def test_a_format_is_read_with_its_axes_and_size(name, here):
    write, states_size = FORMATS[name]
    write(here / name)
    order = {"axes": "zyx"} if name.endswith(".mat") else {}  # MATLAB's files have no order of their own
    sample = read(name, voxel_size=None if states_size else SIZE, **order)
    assert np.array_equal(sample.pore, ROCK.T == 0) and sample.voxel_size == pytest.approx(SIZE)
    assert sample.warnings(100) == [] or name == "a.vti"


@pytest.mark.parametrize("name", [name for name in FORMATS if "." in name and not name.endswith(("mhd", "nhdr"))])
def test_a_truncated_file_is_refused(name, here):
    FORMATS[name][0](here / name)
    whole = (here / name).read_bytes()
    (here / name).write_bytes(whole[: len(whole) // 4])
    with pytest.raises(InputError, match=re.escape(name)):
        read(name)


@pytest.mark.parametrize("name", FORMATS)
def test_the_limit_holds_for_every_format(name, here, monkeypatch):
    FORMATS[name][0](here / name)
    monkeypatch.setattr(limits, "MAX_VOXELS", ROCK.size // 2)
    with pytest.raises(InputError, match="the limit is"):
        Voxels.outline({"image": name}, {}, None)


def test_an_archive_is_measured_before_it_is_unpacked(here, monkeypatch):
    monkeypatch.setattr("shutil.copyfileobj", None)
    np.lib.format.write_array_header_1_0(
        header := io.BytesIO(), {"descr": "u1", "fortran_order": False, "shape": (5000,) * 3}
    )
    (here / "vast.npy.gz").write_bytes(gzip.compress(header.getvalue()))
    with zipfile.ZipFile("vast.npz", "w") as archive:
        archive.writestr("scan.npy", header.getvalue())
    (here / "zeros.tif.gz").write_bytes(gzip.compress(bytes(2000)))
    monkeypatch.setattr(limits, "MAX_UNPACKED_BYTES", 1000)
    for name in ("vast.npy.gz", "vast.npz", "zeros.tif.gz"):
        with pytest.raises(InputError, match="the limit"):
            read(name)


def test_packed_copies_and_backups_beside_plain_slices_are_no_part_of_the_stack(here):
    slices(here / "stack")
    for name in ("s_003.png.gz", "backup.tif.gz"):
        (here / "stack" / name).write_bytes(gzip.compress(b"not an image"))
    assert np.array_equal(read("stack").pore, ROCK.T == 0)


@pytest.mark.parametrize("name, data", [("a.mhd", "a.raw"), ("a.nhdr", "a.raw.gz"), ("a.nxs", "detector.h5")])
def test_a_headers_data_file_is_one_of_the_images_files(name, data, here):
    FORMATS[name][0](here / name)
    assert data in [file.name for file in files_of(here / name)]


def test_a_link_to_a_missing_file_is_named(here):
    FORMATS["a.nxs"][0](here / "a.nxs")
    with h5py.File("a.nxs", "a") as file:
        file["flat"] = OTHER
    (here / "detector.h5").unlink()
    with pytest.raises(InputError, match="link, entry/data, to a file or array that is missing"):
        read("a.nxs")


def test_a_missing_reader_names_its_package(here, monkeypatch):
    FORMATS["a.nrrd"][0](here / "a.nrrd")
    monkeypatch.setitem(sys.modules, "nrrd", None)
    with pytest.raises(InputError, match=r"-m pip install pynrrd$"):
        read("a.nrrd")


def two_in_a_folder(first, second, **options):
    return lambda path: (slices(path, first, OTHER, **options), slices(path, second, **options))


def running_number(path):
    for channel, stack in enumerate((OTHER, ROCK)):
        slices(path, f"im{{:03d}}_w{channel}.png", stack, range(channel, 2 * len(ROCK), 2))


def positions(path):
    with tifffile.TiffWriter(path) as tiff:
        for stack in (OTHER, ROCK):
            tiff.write(stack, metadata={"axes": "ZYX"})


SEVERAL = {
    "channels": (two_in_a_folder("c1_z{}.png", "c2_z{}.png"), "c1 and c2", {"files": "c2_*"}),
    "dots": (two_in_a_folder("z{}.0.png", "z{}.1.png"), "0 and 1", {"files": "*.1.png"}),
    "running": (running_number, "w0 and w1", {"files": "*_w1.png"}),
    "names": (two_in_a_folder("after{}.bmp", "before{}.bmp"), "after0.bmp and 18 like before0", {"files": "before*"}),
    "dicom": (lambda path: (dicom_series(path, OTHER), dicom_series(path, series=2)), "2 series", {"series": 2}),
    "a.ome.tif": (positions, "2 series", {"series": 2}),
    "c.tif": (lambda path: imagej(path, np.stack([OTHER, ROCK], 1), axes="ZCYX"), "2 channels", {"channel": 2}),
    "t.tif": (lambda path: imagej(path, np.stack([OTHER, ROCK]), axes="TZYX"), "2 time frames", {"frame": 2}),
    "rgb.tif": (lambda path: tifffile.imwrite(path, np.stack([OTHER, ROCK, OTHER], -1)), "colour", {"channel": 2}),
    "a.npz": (lambda path: np.savez(path, dry=OTHER, wet=ROCK), "dry and wet", {"dataset": "wet"}),
}


@pytest.mark.parametrize("name", SEVERAL)
def test_several_stacks_are_named_and_one_can_be_chosen(name, here):
    write, message, choice = SEVERAL[name]
    write(here / name)
    with pytest.raises(InputError, match=f"{message}.*{next(iter(choice))}"):
        read(name)
    assert np.array_equal(read(name, **choice).pore, ROCK.T == 0)


def test_doubts_about_files_and_values(here):
    slices(here / "gap", numbers=[*range(9), *range(11, 20)])
    assert "from s_008.png to s_011.png" in warnings_of("gap")
    slices(here / "lossy", "{}.jpg")
    slices(here / "times", "im_t{}.png")
    assert "numbered by 't'" in warnings_of("times")
    slices(here / "mask", "{}.jpg", 255 * (ROCK > 0).astype(np.uint8))
    assert "JPEG" in warnings_of("mask", pore_labels=None, pore_range=[1, 255])
    assert "pore_range" in warnings_of("lossy") and not warnings_of("lossy", pore_labels=None, pore_range=[0, 100])
    assert "interpolation" in warnings_of(saved(ndimage.zoom(ROCK, 2, order=1)))
    assert "label 20 does not occur" in warnings_of(saved(ROCK), pore_labels=[0, 20])
    imagej("film.tif", axes="TYX")
    assert "time frames, not z" in warnings_of("film.tif", voxel_size=SIZE)
    ROCK.tofile("a.raw")
    assert "in 18,26,30 they do" in warnings_of("a.raw", shape=[30, 26, 18], dtype="uint8")
    assert not warnings_of("a.raw", shape=ROCK.shape, dtype="uint8")
    keys = {"shape": ROCK.shape, "pore_labels": None, "pore_range": [0, 9000]}
    (9000 + 900 * grey_field(ROCK.shape)).astype(">i2").tofile("a.raw")
    assert "Try the dtype >i2" in warnings_of("a.raw", dtype="int16", **keys)
    assert not warnings_of("a.raw", dtype=">i2", **keys)
    grey_field(ROCK.shape).astype(">f4").tofile("a.raw")
    with pytest.raises(InputError, match="Try the dtype >f4"):
        read("a.raw", dtype="float32", **keys)


@pytest.mark.parametrize("axis", range(3))
@pytest.mark.parametrize("around", ["air", "mask", "nan", "holder"])
def test_a_core_is_found_and_cropped(axis, around, here):
    core = rock((48, 70, 64), porosity=0.3, width=1.5).astype(np.float32)
    y, x = np.ogrid[:70, :64]
    radii = np.hypot(y - 37, x - 31)
    core[:, radii > 26] = {"air": 0, "mask": 99, "nan": np.nan, "holder": 0}[around]
    core[:, (radii > 26) & (radii < 29) & (around == "holder")] = 200
    core[:5, radii <= 26] = core[0, 0, 0]
    core[(np.random.default_rng(1).random(core.shape) < 0.003) & (core == 0)] = 200  # specks
    path = saved(np.moveaxis(core, 0, axis))
    if around == "nan":
        with pytest.raises(InputError, match=r"\d% of .* NaN.*crop"):
            read(path)
    else:
        assert f"core along {'zyx'[axis]}" in warnings_of(path)
    sample = read(path, crop="auto")
    assert sample.warnings(100) == [] and sample.pore.size > 0.7 * 43 * 2 * 26**2
    spans = {name: slice(int(low), int(high)) for name, low, high in re.findall(r"(\w): \[(\d+), (\d+)", sample.crop)}
    outside = np.moveaxis((radii > 26) | (np.arange(48) < 5)[:, None, None], 0, axis)
    assert not outside[tuple(spans[name] for name in "zyx")].any()


def test_a_crop_by_hand(here):
    plan = plan_of(f"media: {{own: {{image: {saved(ROCK)}, voxel_size: 1 um, pore_labels: [0], crop: {{x: [2, 9]}}}}}}")
    assert np.array_equal(read_sample(plan.media["own"].recipe).pore, ROCK.T[2:9] == 0)
    with pytest.raises(InputError, match=r"crop.z: \[0, 40\] is not within the image's \[0, 18\]"):
        read("a.npy", crop={"z": [0, 40]})


def test_empty_slices_and_thin_stacks_are_warned_of(here):
    block = rock((40, 40, 40), width=1.5)
    assert "7 slices without solid at the ends of y" in warnings_of(saved(np.pad(block, ((0, 0), (3, 4), (0, 0)))))
    assert "4 slices without pores" in warnings_of(saved(np.pad(block, ((0, 4), (0, 0), (0, 0)), constant_values=9)))
    block[20:22] = 0
    assert "2 slices from z = 20 on are blank" in warnings_of(saved(np.pad(block, ((0, 6), (0, 0), (0, 0)))))
    assert "2 slices from x = 20 on are blank" in warnings_of(saved(block.T))
    y, x = np.ogrid[:120, :120]
    outside = np.hypot(y - 60, x - 60) > 55
    assert "core along z" in warnings_of(saved(np.where(outside, 0, rock((30, 120, 120), porosity=0.04))))
    assert "core along z" in warnings_of(saved(np.where(outside, 0, rock((120, 120), porosity=0.6))), depth=5.0)
    chip = np.repeat(rock((1, 90, 90), porosity=0.7), 10, axis=0)
    assert "no floor or ceiling" in warnings_of(saved(chip))
    assert not warnings_of(saved(np.pad(chip, ((1, 1), (0, 0), (0, 0)), constant_values=9)))


def test_clean_images_get_no_warning(here):
    random = np.random.default_rng(1)
    images = [
        rock(random.integers(24, 60, 3), seed, random.uniform(0.1, 0.9), random.uniform(1, 4)) for seed in range(60)
    ]
    images += [~Spheres.random(count, box=40, seed=count).pore_mask(48) for count in (1, 2, 3, 5, 8, 15, 40, 200, 350)]
    images.append(ndimage.label(rock((40, 40, 40), porosity=0.85) > 0)[0])  # a label for each grain
    y, x = np.ogrid[:40, :40]
    images.append(np.repeat([np.hypot(y - 20, x - 20) > 14], 40, axis=0))  # a pipe
    assert [(at, found) for at, image in enumerate(images) if (found := warnings_of(saved(image)))] == []


@pytest.mark.parametrize("units, factor", [("um;µm;microns", 1), ("(mm);(mm);(mm)", 1000), ("[nm];[nm];[nm]", 1e-3)])
def test_a_row_of_units_under_the_header_of_centres(units, factor, here):
    (here / "a.csv").write_text(f"id;x;y;z\n;{units}\n1;0,5;2;3\n", "utf-8")
    assert read_centres("a.csv") == pytest.approx(factor * np.array([[0.5, 2, 3]]))
    (here / "a.csv").write_text("x,y,z\npx,px,px\n1,2,3\n")
    with pytest.raises(InputError, match="line 2: 'px'"):
        read_centres("a.csv")


def test_an_assumed_code_page_is_named(here):
    study = "study: a\nmedia: {łupek: {spheres: 0}}\nsweeps: [{name: a, media: [łupek], swimmers: [straight]}]"
    for encoding, count in (("utf-8", 0), ("cp1250", 1)):
        (here / "a.yaml").write_text(study, encoding)
        assert sum("Windows-1252 was assumed. If '³upek'" in note for note in preflight(load_plan("a.yaml"))) == count


def test_speckle_inversion_outlines_and_matlabs_order_are_named(here):
    solid = rock((40, 48, 56)) > 0
    assert "speck" in warnings_of(saved(solid ^ (np.random.default_rng(0).random(solid.shape) < 0.06)))
    tifffile.imwrite("a.tif", 255 * solid.astype(np.uint8), photometric="miniswhite")
    assert "inverted" in warnings_of("a.tif")
    radius = np.hypot(*(np.indices((120, 120)) % 30 - 14.5))
    assert "outlines" in warnings_of(saved((radius > 9) & (radius < 11)), depth=5, periodic=True)
    assert warnings_of(saved(radius < 11), depth=5, periodic=True) == ""
    savemat("a.mat", {"scan": solid[::3].transpose(1, 2, 0).astype(np.uint8)})
    assert "axes" in warnings_of("a.mat", voxel_size=[1, 1, 3])
    assert np.array_equal(read("a.mat", voxel_size=[1, 1, 3], axes="yxz").pore, ~solid[::3].T)


def test_check_shows_an_image_and_suggests_a_threshold(here):
    solid = rock((24, 28, 32)) > 0
    saved((60 + 120 * solid + np.random.default_rng(0).normal(0, 8, solid.shape)).astype(np.uint8))
    printed = call(PORESWIM, "check", "a.npy", cwd=here)
    threshold = re.search(r"--pore-range \d+:(\d+) if pores are the low", printed)[1]
    assert "32 x 28 x 24" in printed and 85 < int(threshold) < 155 and (here / "results/a/preview.png").exists()
    printed = call(
        PORESWIM, "check", "a.npy", "--pore-range", f"0:{threshold}", "--voxel-size", "0.5um", "--agents", 7, cwd=here
    )
    assert f"porosity {1 - solid.mean():.4f}" in printed and "core-hours" in printed and not list(here.glob("*.yaml"))


def test_ome_zarr_gives_its_finest_level_and_its_size(here):
    group = zarr.open_group("a.ome.zarr", mode="w")
    levels = {"0": (ROCK, [2, 0.5, 0.5]), "1": (ROCK[::2, ::2, ::2], [4, 1, 1])}
    for name, (values, _) in levels.items():
        group.create_array(name, data=values)
    datasets = [
        {"path": name, "coordinateTransformations": [{"type": "scale", "scale": scale}]}
        for name, (_, scale) in levels.items()
    ]
    axes = [{"name": name, "type": "space", "unit": "micrometer"} for name in "zyx"]
    group.attrs["ome"] = {"version": "0.5", "multiscales": [{"axes": axes, "datasets": datasets}]}
    sample = read("a.ome.zarr", voxel_size=None)
    assert np.array_equal(sample.pore, ROCK.T == 0) and sample.voxel_size == (0.5, 0.5, 2)


def test_a_metaimages_data_may_be_packed(here):
    (here / "a.raw.gz").write_bytes(gzip.compress(ROCK.tobytes()))
    size = " ".join(map(str, ROCK.shape[::-1]))
    (here / "a.mhd").write_text(f"NDims = 3\nElementType = MET_UCHAR\nDimSize = {size}\nElementDataFile = a.raw.gz\n")
    assert np.array_equal(read("a.mhd").pore, ROCK.T == 0)
