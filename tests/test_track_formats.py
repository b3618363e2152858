"""One recording in the layouts and formats that trackers and people save."""

import csv
import gzip

import h5py
import numpy as np
import pandas as pd
import pytest
import scipy.io
from films import in_order, paths

import poreswim
from poreswim.study.experiment_schema import ExperimentSpec, parse_columns
from poreswim.support.errors import InputError
from poreswim.tracks.measures import msd
from poreswim.tracks.reading import content_of, read_experiments, read_film, read_films

TRUE = paths("tumble", cells=5, seconds=2)[..., :2]
TABLE = in_order(TRUE)  # track, frame, x, y
TRACKS = [one.reset_index(drop=True) for _, one in TABLE.groupby("track")]
WIDE = TABLE.pivot(index="frame", columns="track", values=["x", "y"])
PAIRS = WIDE.swaplevel(axis=1).sort_index(axis=1)


def assert_is_the_recording(film):
    assert (film.count, film.frame_time, film.warnings) == (5, 0.05, ())
    assert film.positions == pytest.approx(TABLE[["x", "y"]].to_numpy())


def named(*names):
    return TABLE.set_axis(names, axis=1)


def wide(pattern, table=PAIRS):
    return table.set_axis([pattern.format(track=track, axis=axis) for track, axis in table], axis=1)


def poses(levels, parts):
    columns = {
        key: one[["x", "y"]].add(shift).assign(likelihood=0.9)
        for at, one in enumerate(TRACKS)
        for key, shift in parts(at)
    }
    return pd.concat(columns, axis=1).rename_axis(columns=["scorer", *levels, "coords"])


def mtrackj():
    lines = ["MTrackJ 1.5.1 Data File", "Assembly 1"]
    for at, one in enumerate(TRACKS):
        lines += [
            f"Cluster {at}",
            "Track 1",
            *(f"Point 7 {p.x} {p.y} 1.0 {p.frame + 1}.0 1.0" for p in one.itertuples()),
        ]
    return "\n".join([*lines, "End of MTrackJ Data File"])


BTRACK = named("ID", "t", "x", "y").assign(z=0, parent=TABLE.track // 2, root=0, dummy=False)
BODIES = poses(["individuals", "bodyparts"], lambda at: [(("net", at, "head"), 1), (("net", at, "tail"), -1)])
TEXTS = {
    "x1": wide("{axis}{track}").to_csv(),
    "cell_1_x": wide("cell_{track}_{axis}").to_csv(),
    "position with unit": wide("Position {axis} {track} (px)").to_csv(sep=";", decimal=","),
    "wide without frames": wide("{axis}_{track}").to_csv(index=False),
    "repeated x and y": wide("{axis}").to_csv(),
    "pivoted": WIDE.to_csv(),
    "pivoted in pairs": PAIRS.to_csv(),
    "side by side": pd.concat(TRACKS, axis=1).to_csv(index=False),
    "side by side, numbered": pd.concat(
        [one.add_suffix(f".{at}" if at else "") for at, one in enumerate(TRACKS)], axis=1
    ).to_csv(),
    "corners of a box": TABLE.assign(x1=0, y1=0, x2=9, y2=9).to_csv(),
    "R": TABLE.rename(index=str).to_csv(sep=" ", index_label=False, quoting=csv.QUOTE_NONNUMERIC),
    "R without quotes": named("track", "frame", "x..px.", "y..px.").to_csv(sep="\t", index_label=False),
    "units after spaces": "track frame x (px) y (px)\n" + TABLE.to_csv(sep=" ", header=False, index=False),
    "btrack": pd.concat([BTRACK, BTRACK[:1].assign(t=40, dummy=True)]).to_csv(sep=" ", index=False),
    "Imaris's parent": named("Parent", "Time", "Position X", "Position Y").assign(ID=TABLE.index).to_csv(),
    "CellProfiler": named("TrackObjects_Label_15", "ImageNumber", "AreaShape_Center_X", "AreaShape_Center_Y").to_csv(),
    "scikit-image": named("label", "frame", "centroid-1", "centroid-0").to_csv(),
    "MATLAB's regionprops": named("id", "frame", "Centroid_1", "Centroid_2").to_csv(),
    "DeepLabCut": BODIES.to_csv(),
    "DeepLabCut, a part for each cell": poses(["bodyparts"], lambda at: [(("net", f"cell{at}"), 0)]).to_csv(),
    "MTrackJ": mtrackj(),
    "n/a": TABLE.to_csv(index=False) + "1,40,n/a,n/a\n",
}


@pytest.mark.parametrize("name", TEXTS)
def test_each_layout_gives_the_recording(name, here):
    (here / "a.txt").write_text(TEXTS[name])
    assert_is_the_recording(read_film("a.txt", 1, 20))


@pytest.mark.parametrize(
    "text, columns",
    [
        (named("Zelle", "Bild", "links", "oben").to_csv(), "track=zelle, frame=Bild,x=links,y=oben"),
        ("A title\n" + named("Zelle", "b", "c", "d").to_csv(index=False), "track=Zelle,frame=2,x=3,y=4"),
        (named("Zelle", "frame", "x", "y").assign(id=TABLE.index).to_csv(), "track=Zelle"),
        (TABLE.to_csv(header=False, index=False, sep=" "), "track=1,frame=2,x=3,y=4"),
        (TABLE.to_csv(header=False, index=False, sep=";", decimal=","), "track=1,frame=2,x=3,y=4"),
        (named(0, 1, 2, 3).to_csv(), "track=2,frame=3,x=4,y=5"),
        (named("track", "frame", "y", "x").assign(z=TABLE.x).to_csv(), "x=y,y=x,z=none"),
        (wide("{axis}{track}").rename_axis("Bild").to_csv(), "frame=Bild"),
    ],
    ids=range(8),
)
def test_columns_are_given_by_name_or_position(text, columns, here):
    (here / "a.txt").write_text(text)
    assert_is_the_recording(read_film("a.txt", 1, 20, parse_columns(columns)))


@pytest.mark.parametrize(
    "columns, message",
    [
        ("trak=1", "Did you mean 'track'"),
        ("x=0", "position from 1"),
        ("x", "position from 1"),
        ("x=1,x=2", "twice"),
        ("x=3,y=3", "two roles"),
        ("track=9", "has 4 columns"),
        ("track=Zelle", "no column has that name, among track, frame, x, y"),
    ],
)
def test_wrong_columns_are_refused(columns, message):
    with pytest.raises(InputError, match=message):
        poreswim.read_tracks(TABLE, pixel_size="1 um", frame_rate=20, columns=columns)


def test_a_study_passes_its_columns_and_has_no_key_without_them(here):
    named("Zelle", "b", "x", "y").to_csv("a.csv", index=False)
    keys = {"tracks": "a.csv", "pixel_size": "1 um", "frame_rate": "20 /s"}
    assert list(ExperimentSpec(**keys).model_dump()) == ["tracks", "pixel_size", "frame_rate"]
    experiment = ExperimentSpec(**keys, columns={"track": "Zelle", "frame": 2}).model_dump()
    assert_is_the_recording(read_experiments({"sand": experiment})["sand"][0])


def cells():
    array = np.empty((5, 1), object)
    array[:, 0] = [np.c_[one.frame / 20, one.x, one.y] for one in TRACKS]
    return array


def structs(path):
    records = np.array([(one.frame.to_numpy(), one.x.to_numpy(), one.y.to_numpy()) for one in TRACKS], "O,O,O")
    records.dtype.names = ("frame", "x", "y")
    scipy.io.savemat(path, {"cells": records, "fps": 20})


def hdf5_cells(path):
    with h5py.File(path, "w", userblock_size=512) as file:
        links = [file.create_dataset(f"#refs#/{at}", data=cell.T).ref for at, cell in enumerate(cells().flat)]
        file.create_dataset("tracks", data=[links], dtype=h5py.ref_dtype)


def sheets(path):
    with pd.ExcelWriter(path) as book:
        pd.DataFrame({"strain": ["RP437"]}).to_excel(book, sheet_name="notes")
        for at, one in enumerate(TRACKS):
            one.drop(columns="track").to_excel(book, sheet_name=f"cell {at}", startrow=2, startcol=1, index=False)


VECTORS = {name: column.to_numpy() for name, column in TABLE.items()}
IN_ORDER = {"track": 1, "frame": 2, "x": 3, "y": 4}
FILES = {
    "a.csv.gz": (TABLE.to_csv, None),
    "a.xlsx": (TABLE.to_excel, None),
    "sheets.xlsx": (sheets, None),
    "a.npy": (lambda path: np.save(path, TABLE.to_numpy()), IN_ORDER),
    "fields.npy": (lambda path: np.save(path, TABLE.to_records()), None),
    "a.npz": (lambda path: np.savez(path, TABLE.to_numpy()), IN_ORDER),
    "vectors.npz": (lambda path: np.savez(path, **VECTORS), None),
    "cells.mat": (
        lambda path: scipy.io.savemat(path, {"tracks": cells(), "mask": np.eye(3)}, do_compression=True),
        None,
    ),
    "matrix.mat": (lambda path: scipy.io.savemat(path, {"result": TABLE.to_numpy(), "fps": 20}), IN_ORDER),
    "vectors.mat": (lambda path: scipy.io.savemat(path, VECTORS), None),
    "struct.mat": (lambda path: scipy.io.savemat(path, {"points": VECTORS}), None),
    "structs.mat": (structs, None),
    "hdf5.mat": (hdf5_cells, None),
}


@pytest.mark.parametrize("name", FILES)
def test_each_format_gives_the_recording_and_is_refused_when_cut_short(name, here):
    write, columns = FILES[name]
    write(name)
    assert_is_the_recording(read_film(name, 1, 20, columns))
    whole = (here / name).read_bytes()
    for size in (0, 30, len(whole) // 2 + 1):
        (here / name).write_bytes(whole[:size])
        with pytest.raises(InputError, match=name):
            read_film(name, 1, 20, columns)


def test_the_order_of_an_arrays_columns_is_not_guessed(here):
    np.save("a.npy", TABLE.to_numpy())
    with pytest.raises(InputError, match="--columns"):
        read_film("a.npy", 1, 20)


def test_a_file_for_each_track(here):
    (here / "cells").mkdir()
    files = [here / "cells" / f"{at}.csv" for at in range(5)]
    for one, file in zip(TRACKS, files, strict=True):
        one.drop(columns="track").to_csv(file)
    (here / "cells" / "notes.txt").write_text("Taken on Monday.")
    assert_is_the_recording(read_film("cells", 1, 20))
    (together,) = read_films(files, 1, 20)
    assert_is_the_recording(together)
    before = content_of("cells")
    TRACKS[0].drop(columns="track").to_csv(files[4])
    assert content_of("cells") != before
    with pytest.raises(InputError, match=r"4\.csv holds the same points as 0\.csv"):
        read_film("cells", 1, 20)


def test_unlikely_poses_are_left_out(here):
    table = BODIES.copy()
    table.iloc[10, :3] = (500, 700, 0.1)
    table.to_csv("a.csv")
    film = read_film("a.csv", 1, 20)
    assert np.flatnonzero(~film.is_seen).tolist() == [10] and not film.warnings


def test_the_parts_of_one_body_are_one_track(here):
    BODIES.iloc[:, :6].droplevel("individuals", axis=1).to_csv("a.csv")
    film = read_film("a.csv", 1, 20)
    assert msd([film], [5]).value[0] == pytest.approx(np.square(TRUE[5:, 0] - TRUE[:-5, 0]).sum(axis=1).mean())
    assert film.count == 1


def test_packed_files_are_measured_before_they_are_read(here, monkeypatch):
    monkeypatch.setattr("poreswim.tracks.readers.sizes.MAX_BYTES", 100_000)
    (here / "a.csv.gz").write_bytes(gzip.compress(b"1,1,1,1\n" * 20_000))
    np.savez_compressed("a.npz", np.zeros((20_000, 4)))
    scipy.io.savemat("a.mat", {"tracks": np.zeros((20_000, 4))}, do_compression=True)
    for name in ("a.csv.gz", "a.npz", "a.mat"):
        with pytest.raises(InputError, match="which is the limit"):
            read_film(name, 1, 20, IN_ORDER)
