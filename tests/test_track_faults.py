"""Files of tracks that would give a wrong number: by their times, their units, their jumps or their gaps."""

import tracemalloc

import numpy as np
import pandas as pd
import pytest
from films import filmed, in_order, paths, true_msd

import poreswim
from poreswim.support.errors import InputError
from poreswim.tracks.measures import msd
from poreswim.tracks.reading import read_film

TRUE = paths("reverse", cells=16, seconds=5, axes=2)
TABLE = in_order(TRUE)
RIGHT = [true_msd(TRUE, lag) for lag in (1, 10)]
DRAWS = np.random.default_rng(3).random((3, len(TABLE)))
pytestmark = pytest.mark.usefixtures("here")


def read(table, frame_rate=20, pixel_size=1, **columns):
    table.to_csv("a.csv", index=False)
    return read_film("a.csv", pixel_size, frame_rate, columns)


def msd_of(film):
    return msd([film], [1, 10]).value


def timed(heading, times, table=TABLE):
    return table.drop(columns="frame").assign(**{heading: times})


@pytest.mark.parametrize("per_second, rate", [(1e3, 20), (1e3, 30), (1e3, 400), (1e6, 7), (1e9, 20), (1, 0.5)])
def test_whole_times_are_not_taken_for_frames(per_second, rate):
    table = timed("time", np.rint(TABLE.frame * per_second / rate))
    film = read(table, rate)
    assert film.frame_time == pytest.approx(1 / rate) and msd_of(film) == pytest.approx(RIGHT) and not film.warnings
    with pytest.raises(InputError, match="times have no unit"):
        read(table, None)


def test_whole_times_that_fit_no_unit():
    with pytest.raises(InputError, match="times are 100 apart"):
        read(timed("t", 100 * TABLE.frame))
    every_second = timed("t", 2 * TABLE.frame)
    assert read(every_second).frame_time == 0.1 and "taken for frame numbers" in read(every_second).warnings[0]
    assert not read(every_second, frame="t").warnings


@pytest.mark.parametrize("rate, digits", [(60, 2), (40, 2), (80, 2), (32, 2), (7, 1), (600, 3)])
def test_rounded_times(rate, digits):
    some = TABLE[DRAWS[0] > 0.1]
    film = read(timed("t (s)", (some.frame / rate).round(digits), some), None)
    assert film.frame_time == pytest.approx(1 / rate) and msd_of(film) == pytest.approx(msd_of(read(some)))


@pytest.mark.parametrize("lost, rate", [(0.4, 20), (0.005, 10), (0.2, 30)])
def test_frames_that_only_count_the_points_give_way_to_the_times(lost, rate):
    some = TABLE[DRAWS[0] > lost]
    film = read(some.assign(time_s=(some.frame / rate).round(3), frame=some.groupby("track").cumcount()), None)
    assert film.frame_time == pytest.approx(1 / rate, rel=1e-3) and msd_of(film) == pytest.approx(msd_of(read(some)))
    assert "contradict its times" in film.summary


@pytest.mark.parametrize(
    "times",
    [TABLE.frame / 20 + 3 * TABLE.track, TABLE.frame / 20 + 0.02 * DRAWS[0], 1.7e9 + TABLE.frame / 20],
    ids=["own starts", "jitter", "since 1970"],
)
def test_frames_that_agree_with_the_times(times):
    film = read(TABLE.assign(time_s=times), None)
    assert film.frame_time == pytest.approx(0.05, rel=0.002) and msd_of(film) == pytest.approx(RIGHT)
    assert film.notes == film.warnings == ()


def test_a_camera_that_changes_its_pace_is_reported():
    film = read(TABLE.assign(time_s=0.05 * TABLE.frame + 0.07 * (TABLE.frame - 60).clip(0)), None)
    assert "times are uneven" in film.warnings[0]


def test_units_that_are_no_pixels():
    def in_unit(unit):
        return TABLE.rename(columns={axis: f"{axis} [{unit}]" for axis in "xy"})

    with pytest.raises(InputError, match="inches"):
        read(in_unit("inch"))
    assert "no known unit" in read(in_unit("pt")).warnings[0]
    assert "calibrated" in read(in_unit("cm"), pixel_size=None).warnings[0]


@pytest.mark.parametrize("track, spots_a_frame, said", [(-1, 1, "left out"), (0, 1, "unlinked"), (0, 30, "left out")])
def test_unlinked_spots_are_left_out(track, spots_a_frame, said):
    frames = np.arange(100 * spots_a_frame) // spots_a_frame
    x, y = np.random.default_rng(1).uniform(0, 400, (2, len(frames)))
    film = read(pd.concat([TABLE, pd.DataFrame({"track": track, "frame": frames, "x": x, "y": y})]))
    assert film.count == 16 and msd_of(film) == pytest.approx(RIGHT)
    assert said in " ".join(film.notes + film.warnings)


@pytest.mark.parametrize("value, fraction", [(0, 0.02), (0, 0.6), (-1, 0.1), (9999, 0.1)])
def test_lost_points_with_a_made_up_position_become_gaps(value, fraction):
    lost = DRAWS[0] < fraction
    film = read(TABLE.assign(x=TABLE.x.mask(lost, value), y=TABLE.y.mask(lost, value)))
    assert msd_of(film) == pytest.approx(msd_of(read(TABLE[~lost]))) and "jump" in film.warnings[0]


@pytest.mark.parametrize("heading, offset", [("Well", 0), ("Metadata_Site", 100), ("movie_id", 700)])
def test_ids_that_start_again_are_told_apart_by_their_column(heading, offset):
    well = (TABLE.track - 1) // 4
    film = read(TABLE.assign(**{heading: well}, track=TABLE.track % 4, frame=TABLE.frame + offset * well))
    assert film.count == 16 and msd_of(film) == pytest.approx(RIGHT) and heading in film.summary


def test_ids_that_start_again_without_a_usual_column():
    well = (TABLE.track - 1) // 4
    table = TABLE.assign(Napf=well, track=TABLE.track % 4, frame=TABLE.frame + 100 * well)
    assert msd_of(read(table)) == pytest.approx(RIGHT) and "12 jumps" in read(table).warnings[0]
    assert msd_of(read(table, group="Napf")) == pytest.approx(RIGHT) and not read(table, group="Napf").warnings


def test_a_condition_that_changes_along_a_track_does_not_cut_it():
    assert read(TABLE.assign(condition=TABLE.frame > 50, sample=TABLE.index)).count == 16


@pytest.mark.parametrize("distance", [8, 30, 500])
def test_wrong_links_are_cut_and_reported_to_the_user(distance):
    links = (DRAWS[0] < 0.02) & (TABLE.frame > 0)
    table = TABLE.assign(x=TABLE.x + distance * links.cumsum())
    with pytest.warns(poreswim.PoreswimWarning, match=f"cut at {links.sum()} jumps"):
        tracks = poreswim.read_tracks(table, pixel_size="1 um", frame_rate=20)
    right = read(TABLE.assign(track=TABLE.track + links.cumsum()))
    assert tracks.msd.msd_um2[0] == pytest.approx(msd_of(right)[0])


def clean_tables():
    idle = TRUE[:1, np.arange(160) % 16] + np.zeros((100, 1, 1))
    hops = np.diff(TRUE, axis=0) * 3 * (np.arange(99) % 30 < 2)[:, None, None]
    return {
        "one fast cell": filmed(np.hstack([TRUE, 30 * TRUE[:, :1]])),
        "gaps": filmed(TRUE, lost=0.7),
        "mostly idle": filmed(np.hstack([idle, 4 * TRUE[:, :1]]), noise=0.01),
        "whole pixels": filmed(np.hstack([idle, TRUE])).round(),
        "from the origin": filmed(TRUE - TRUE[:1], noise=0),
        "hops between traps": filmed(np.cumsum(hops, axis=0), noise=0.02),
    }


@pytest.mark.parametrize("name, table", clean_tables().items(), ids=clean_tables())
def test_clean_tracks_are_left_whole(name, table):
    film = read(table)
    assert (film.warnings, film.count, film.is_seen.sum()) == ((), table.particle.nunique(), len(table)), name


def test_gaps_are_refused_before_they_take_memory():
    frames = np.append(0, 1 + 1000 * np.arange(10_000))
    pd.DataFrame({"track": 1, "frame": frames, "x": frames % 7, "y": frames % 3}).to_csv("a.csv", index=False)
    tracemalloc.start()
    try:
        with pytest.raises(InputError, match="nearly all gaps"):
            read_film("a.csv", 1, 20)
        assert tracemalloc.get_traced_memory()[1] < 10e6  # the positions alone would take 160 MB
    finally:
        tracemalloc.stop()
