"""Small made-up scans, and writers for the formats that users bring. Arrays are [z, y, x]; pore is 0."""

import gzip
import shutil
from pathlib import Path

import h5py
import numpy as np
import scipy.io
import tifffile
from PIL import Image
from scipy import ndimage

SIZE = (0.5, 0.25, 2.0)  # x, y, z in µm


def grey_field(shape, seed=1, width=2.0):
    noise = ndimage.gaussian_filter(np.random.default_rng(seed).normal(size=shape), width)
    return noise / noise.std()


def rock(shape=(18, 26, 30), seed=1, porosity=0.4, width=2.0):
    values = grey_field(shape, seed, width)
    return np.where(values < np.quantile(values, porosity), 0, 200).astype(np.uint8)


ROCK, OTHER = rock(), rock(seed=2, porosity=0.7)


def slices(folder, name="s_{:03d}.png", stack=ROCK, numbers=None, mode=None):
    folder.mkdir(exist_ok=True)
    for number, plane in zip(range(len(stack)) if numbers is None else numbers, stack, strict=True):
        picture = Image.fromarray(plane)
        if mode == "P":
            picture.putpalette(np.random.default_rng(0).integers(0, 256, 768).tolist())
        if mode == "packed":  # the index of black differs from slice to slice
            picture = Image.fromarray(((plane > 0) ^ (number % 2)).astype(np.uint8))
            picture.putpalette([0, 0, 0, 200, 200, 200][:: 1 - 2 * (number % 2)])
        (picture.convert(mode.replace("packed", "P")) if mode else picture).save(folder / name.format(number))


def pages(path, compression, mode="L"):
    first, *rest = (Image.fromarray(plane > 0 if mode == "1" else plane) for plane in ROCK)
    first.save(path, save_all=True, append_images=rest, compression=compression)


def by_itk(path, compress=False):
    import SimpleITK

    image = SimpleITK.GetImageFromArray(ROCK)
    image.SetSpacing([edge / 1000 for edge in SIZE])
    SimpleITK.WriteImage(image, str(path), compress)


def nrrd_file(path):
    import nrrd

    header = {"space dimension": 3, "space directions": np.diag(SIZE), "space units": ["microns"] * 3}
    nrrd.write(str(path), ROCK.T, header)


def matlab_7_3(path):
    with h5py.File(path, "w", userblock_size=512) as file:
        file["scan"], file["angles"] = ROCK.T, np.zeros((1, 9))


def netcdf_3(path):
    with scipy.io.netcdf_file(path, "w") as file:
        for axis, count, edge in zip("xyz", ROCK.T.shape, SIZE, strict=True):
            file.createDimension(axis, count)
            places = file.createVariable(axis, "d", (axis,))
            places[:], places.units = edge * np.arange(count), "micrometres"
        phase = file.createVariable("phase", "b", tuple("xyz"))
        phase[:], phase._Unsigned, phase.add_offset = (ROCK.T + 30).view(np.int8), "true", -30.0


def netcdf_4(path):
    with h5py.File(path, "w") as file:
        file["phase"] = ROCK.transpose(1, 2, 0)
        for at, (axis, edge) in enumerate(zip("yxz", (SIZE[1], SIZE[0], SIZE[2]), strict=True)):
            file[axis] = 1000 * edge * np.arange(file["phase"].shape[at])
            file[axis].attrs["units"] = "nm"
            file[axis].make_scale(axis)
            file["phase"].dims[at].attach_scale(file[axis])


def linked_hdf5(path):
    with h5py.File(path.with_name("detector.h5"), "w") as file:
        file["counts"] = ROCK
    with h5py.File(path, "w") as file:
        file["entry/raw"] = h5py.ExternalLink("detector.h5", "counts")
        file["entry/data"] = h5py.SoftLink("/entry/raw")


def vtk_cells(path):
    from pyevtk.hl import imageToVTK

    imageToVTK(str(path.with_suffix("")), cellData={"phase": np.ascontiguousarray(ROCK.T)})


def dicom_series(folder, stack=ROCK, series=1):
    """Names and instance numbers are shuffled: only the positions give the order."""
    import pydicom

    folder.mkdir(exist_ok=True)
    for number, z in enumerate(np.random.default_rng(0).permutation(len(stack)).tolist()):
        dataset = pydicom.Dataset()
        dataset.set_pixel_data(stack[z].astype(np.uint16) + 1000, "MONOCHROME2", 16)
        dataset.SOPClassUID, dataset.SeriesInstanceUID = pydicom.uid.CTImageStorage, f"1.2.{series}"
        dataset.SeriesNumber, dataset.InstanceNumber, dataset.RescaleSlope, dataset.RescaleIntercept = (
            series,
            number,
            1,
            -1000,
        )
        dataset.PixelSpacing, dataset.ImagePositionPatient = (
            [SIZE[1] / 1000, SIZE[0] / 1000],
            [0, 0, round(z * SIZE[2] / 1000, 6)],
        )
        dataset.save_as(folder / f"IM{series}{number:04d}", enforce_file_format=True)


def gzipped(write):
    def write_packed(path):
        write(inner := path.with_suffix(""))
        path.write_bytes(gzip.compress(inner.read_bytes()))
        inner.unlink()

    return write_packed


def gzipped_singly(write, every=1):
    def write_packed(folder):
        write(folder)
        for file in sorted(folder.iterdir())[::every]:
            Path(f"{file}.gz").write_bytes(gzip.compress(file.read_bytes()))
            file.unlink()

    return write_packed


def archived(name, write, kind):
    def write_packed(path):
        (inner := path.parent / "inner").mkdir()
        write(inner / name)
        shutil.move(shutil.make_archive(path.parent / "made", kind, inner), path)

    return write_packed


def imagej(path, stack=ROCK, **metadata):
    resolution = (1 / SIZE[0], 1 / SIZE[1])
    metadata = {"axes": "ZYX", "spacing": SIZE[2], "unit": "micrometres", **metadata}
    tifffile.imwrite(path, stack, imagej=True, resolution=resolution, metadata=metadata)


# Each file's writer, and whether the file states its voxel size.
FORMATS = {
    "lzw.tif": (lambda path: pages(path, "tiff_lzw"), False),
    "fax.tif": (lambda path: pages(path, "group4", "1"), False),
    "rgba.tif": (lambda path: tifffile.imwrite(path, np.stack([ROCK, ROCK, ROCK, 0 * ROCK + 255], -1)), False),
    "units.tif": (imagej, True),
    "palette": (lambda path: slices(path, mode="P"), False),
    "rgba": (lambda path: slices(path, mode="RGBA"), False),
    "heights": (lambda path: slices(path, "z_{}um.png", numbers=np.arange(len(ROCK)) * 0.125), False),
    "dotted": (lambda path: slices(path, "scan3.{}.png"), False),
    "indexed": (
        lambda path: slices(path, "z{}.png", numbers=[f"{at:02d}_{at / 4:.2f}um" for at in range(len(ROCK))]),
        False,
    ),
    "signed": (lambda path: slices(path, "z_{}um.png", numbers=range(-7, len(ROCK) - 7)), False),
    "packed": (lambda path: slices(path, mode="packed"), False),
    "a.mat": (lambda path: scipy.io.savemat(path, {"scan": ROCK, "note": "dry"}), False),
    "new.mat": (matlab_7_3, False),
    "a.npz": (lambda path: np.savez_compressed(path, scan=ROCK, angles=np.arange(4)), False),
    "a.mha": (lambda path: by_itk(path, compress=True), False),
    "a.mhd": (by_itk, False),
    "a.vtk": (by_itk, False),
    "a.vti": (vtk_cells, False),
    "a.nii.gz": (by_itk, True),
    "a.nrrd": (nrrd_file, True),
    "a.nhdr": (nrrd_file, True),
    "a.nc": (netcdf_3, True),
    "new.nc": (netcdf_4, True),
    "a.nxs": (linked_hdf5, False),
    "dicom": (dicom_series, True),
    "a.tif.gz": (gzipped(imagej), True),
    "a.npy.gz": (gzipped(lambda path: np.save(path, ROCK)), False),
    "header.tar.gz": (archived("a.mhd", by_itk, "gztar"), False),
    "slices.tar": (archived("stack", slices, "tar"), False),
    "singly": (gzipped_singly(slices), False),
    "partly": (gzipped_singly(slices, every=3), False),
    "singly.tar": (archived("stack", gzipped_singly(slices), "tar"), False),
    "dicom.zip": (archived("series", dicom_series, "zip"), True),
    "twice.zip": (archived("a.nrrd.gz", gzipped(nrrd_file), "zip"), True),
}
