"""An image's identity follows the voxels that are read, whichever files and names they come from."""

from pathlib import Path

import numpy as np
import pytest
from scans import FORMATS, OTHER, ROCK, slices

from poreswim.media.voxels import Voxels


def identity(image, **keys):
    return Voxels.digest_of({"image": image, "voxel_size": 0.5, "pore_labels": [0], **keys})


def test_renaming_slices_into_or_out_of_files_changes_it(here):
    slices(here / "scans", "dry_{:03d}.png")
    before = identity("scans", files="dry_*.png")
    last = max(Path("scans").iterdir())
    renamed = last.rename(last.with_name("dud_000.png"))  # the folder's contents, and their order, stay the same
    assert identity("scans", files="dry_*.png") != before
    renamed.rename(last)
    assert identity("scans", files="dry_*.png") == before


def test_the_order_of_slices_changes_it(here):
    slices(here / "up")
    slices(here / "down", numbers=range(len(ROCK))[::-1])
    assert identity("up") != identity("down")


def test_names_and_files_that_change_no_voxel_leave_it(here):
    slices(here / "a", "dry_{:03d}.png")
    before = identity("a")
    slices(here / "b", "scan_{:d}.png")
    assert identity("b") == before
    slices(here / "a", "wet_{:03d}.png", OTHER)
    assert identity("a", files="dry_*.png") == before != identity("a", files="wet_*.png")


def test_a_headers_data_file_changes_it(here):
    FORMATS["a.mhd"][0](here / "a.mhd")
    before = identity("a.mhd")
    (here / "a.raw").write_bytes((here / "a.raw").read_bytes()[::-1])
    assert identity("a.mhd") != before


@pytest.mark.parametrize(
    "keys", [{"voxel_size": 0.6}, {"periodic": True}, {"wall": "wide"}, {"pore_labels": [ROCK.max().item()]}]
)
def test_the_keys_that_shape_the_wall_change_it(keys, here):
    np.save("a.npy", ROCK)
    assert identity("a.npy", **keys) != identity("a.npy")
