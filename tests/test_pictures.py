"""Sweep figures, maps, movies and the page, from tables made up here."""

import html
import json
import re
import shutil
import subprocess

import numpy as np
import pandas as pd
import pytest
from helpers import make_run, plan_of
from PIL import Image

from poreswim.analysis.csv_files import write_table
from poreswim.analysis.quality_flags import FLAGS_OF_A_VALUE, NO_VALUE, flags_by_row
from poreswim.api.results import Results
from poreswim.cli import terminal
from poreswim.figures import ranking, sweep
from poreswim.figures.movie import save_movie
from poreswim.figures.report import sections
from poreswim.figures.report.answer import answer
from poreswim.figures.report.bars import bars
from poreswim.figures.source import Source, closeness
from poreswim.figures.summary import write_summary
from poreswim.figures.whereabouts import keep_whereabouts, occupancy
from poreswim.jobs import pictures
from poreswim.jobs.stages import StudyJobs
from poreswim.media.pillars import Pillars
from poreswim.media.spheres import Spheres
from poreswim.media.voxels import Voxels
from poreswim.model.numerics import numerical_doubts
from poreswim.model.rod import Rod
from poreswim.model.scales import Scales
from poreswim.plotting import lettering, painting, style
from poreswim.plotting.markers import draw_markers
from poreswim.plotting.section import Section

pytestmark = pytest.mark.xdist_group("pictures")
ODD, ROCK = '_<em>"$^$; &', "<em>$_$"
SPHERES = Spheres.random(20, box=25)
SOUND = {"d_eff_sem_um2_s": 1.0, "diffusive": True, "trapped": False, "resolved": True, "note": None}
SOUND["dimensions"] = 3
CHROMIUM = next(filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))), None)


def ranking_of(first=None, second=None):
    common = {"medium": ROCK, **SOUND, "tied_with": None, "unclear_with": None}
    rows = [("straight", 20.0, first), (ODD, 10.0, second)]
    return pd.DataFrame({**common, "swimmer": name, "d_eff_um2_s": value, **(own or {})} for name, value, own in rows)


def cases_of():
    rows = [("plain", "straight", None), ("plain", ODD, 1), ("varied", "straight", None)]
    rows += [("varied", ODD, value) for value in (0.1, 1, 10)]
    table = pd.DataFrame(rows, columns=["sweep", "swimmer", "run_time_s"])
    table.insert(1, "medium", ROCK)
    table = table.assign(pore_radius_um=2.0, d_eff_um2_s=np.arange(6.0) + 1, replicas=3, **SOUND)
    table.loc[5, ["diffusive", "note"]] = False, "it <em> drifts"
    return table


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder, cases = tmp_path_factory.mktemp("pictures"), cases_of()
    curve = pd.DataFrame({"lag_s": [0.1, 1, 10], "msd_um2": [1.0, 50, 600], "msd_sem_um2": 0.5})
    tables = {
        "diffusivity": cases,
        "msd": cases.iloc[:, :4].merge(curve, how="cross"),
        "ranking": ranking_of({"tied_with": ODD}, {"tied_with": "straight"}),
        "media": pd.DataFrame([{"medium": ROCK, "porosity": 0.5, "pore_radius_um": 2.0, "percolates_x": False}]),
    }
    for name, table in tables.items():
        write_table(table, folder / "tables" / f"{name}.csv")
    return folder


@pytest.fixture(scope="module")
def page(folder):
    swimmers = [{"name": ODD, "run": make_run().to_dict(), "trajectories": [str(folder / "deleted.h5md")]}]
    keep_whereabouts(ROCK, SPHERES, swimmers, folder / "rock.npz")
    Image.new("RGB", (2100, 700)).save(folder / "sweep.png", dpi=(300, 300))
    write_summary(
        {path.stem: path for path in folder.glob("tables/*")},
        {"study": ODD},
        folder / "summary.html",
        sweeps={ODD: folder / "sweep.png"},
        whereabouts=[folder / "rock.npz"],
        experiment=folder / "sweep.png",
        notes=[f"{ROCK}: warning: too coarse"],
    )
    return (folder / "summary.html").read_text(encoding="utf-8")


@pytest.mark.parametrize("name, label, curves", [("plain", "", 2), ("varied", "run_time (s)", 4)])
def test_a_sweep_has_its_values_its_marks_and_its_curves(folder, name, label, curves):
    figure = sweep.draw(Source(folder, Rod()), name)  # laying it out would fail on a name taken for maths
    values, msd = figure.axes
    assert (values.get_xlabel(), len(msd.lines)) == (label, curves)
    assert {y for line in values.lines for y in line.get_ydata()} == set(cases_of().query("sweep == @name").d_eff_um2_s)
    assert ("not converged" in [text.get_text() for text in figure.legends[0].texts]) == (name == "varied")


def test_a_sweep_follows_what_it_sets_and_a_swimmer_keeps_its_colour(tmp_path):
    cases = cases_of().assign(swimmer=["A", ODD, "straight", ODD, ODD, ODD])
    cases.insert(4, "length_um", 2.0)
    cases.insert(4, "follower_s", 2 * cases.run_time_s)
    cases.loc[4, "d_eff_um2_s"] = np.nan
    write_table(cases.assign(dimensions=2), tmp_path / "tables/diffusivity.csv")
    write_table(
        cases.iloc[:, :6].assign(lag_s=1.0, msd_um2=3.0, msd_xy_um2=2.0, msd_xy_sem_um2=0.1),
        tmp_path / "tables/msd.csv",
    )
    figure = sweep.draw(Source(tmp_path, Rod()), "varied", ["run_time_s", "length_um"])
    key = {line.get_label(): line.get_color() for line in figure.legends[0].legend_handles}
    assert figure.axes[0].get_xlabel() == "run_time (s)" and "1 without a value" in key
    assert key[f"{style.plain(ODD)}, length_um = 2"] == style.looks_of(cases.swimmer)[ODD].colour
    assert figure.axes[0].lines[-1].get_xdata()[0] > 10  # the mark of the level line
    assert "in the plane" in figure.axes[1].get_title() and figure.axes[1].lines[0].get_ydata() == [2]
    plan = plan_of("sweeps: [{name: a, media: [bulk], swimmers: [run_and_reverse], vary: {speed: [9 um/s]}}]")
    assert plan.varied_columns("a") == ["speed_um_s"]


@pytest.mark.parametrize(
    "first, second, words",
    [
        ({}, {}, r"^straight spreads fastest in .*\. Its Deff is 20.0 ± 1.0 µm²/s\.$"),
        ({"dimensions": 2}, {}, "µm²/s in the plane"),
        ({"tied_with": ODD}, {}, "and straight are tied"),
        ({"unclear_with": ODD}, {}, "too noisy to tell apart"),
        ({"resolved": False}, {}, "provisional, since a leading value is not resolved"),
        ({"tied_with": ODD}, {"diffusive": False}, "provisional, since a leading value is not converged"),
        ({}, {"diffusive": False, "trapped": True}, "fastest.* One slower value is trapped"),
        ({}, {"d_eff_um2_s": np.nan}, "only swimmer ranked.*One case has no value"),
        ({"note": "inertia matters: it coasts"}, {}, "provisional, since a leading value is inertial"),
    ],
)
def test_the_answer_admits_ties_and_flags(first, second, words):
    text = html.unescape(re.sub("<.*?>", "", answer(ranking_of(first, second), cases_of()))).replace("\xa0", " ")
    assert re.search(words, text)


def test_the_rankings_figure_keeps_a_tie_with_any_name_and_draws_no_bar_for_no_value(tmp_path):
    rows = ranking_of({"tied_with": ODD}, {"tied_with": "straight"})[::-1]
    write_table(
        pd.concat([rows, rows[:1].assign(swimmer="short", d_eff_um2_s=np.nan)]), tmp_path / "tables/ranking.csv"
    )
    (axes,) = ranking.draw(Source(tmp_path, Rod())).axes
    assert [text.get_text() for text in axes.texts] == ["", "tied with the one above", "no value"]
    assert len(axes.patches) == 2 and closeness(rows.iloc[1], rows) == [f"tied with {ODD}"]


def test_the_answer_tells_of_a_varied_case_that_beats_the_ranking():
    cases = cases_of().assign(d_eff_um2_s=[20.0, 10, 25, 1, 11, 2])  # 25 is the winner's, from other replicas
    assert "not ranked" not in answer(ranking_of(), cases)
    cases.loc[5, "d_eff_um2_s"] = 30
    assert re.search("lies higher.*run_time_s = 10.*reaches 30.0.*not converged", answer(ranking_of(), cases))


def test_the_answer_names_a_few_leads_and_counts_the_rest():
    media = [ranking_of({"swimmer": f"s{at}"}, {"diffusive": at > 1}).assign(medium=f"m{at}") for at in range(6)]
    text = answer(pd.concat(media, ignore_index=True), cases_of())
    assert text.count("spreads fastest") == 3
    assert text.endswith("in the other 3 media. Of the slower values, 2 are not converged.")


def test_the_answer_without_a_ranking():
    assert re.search("run_time_s = 10.*highest.*not been tested.*provisional", answer(ranking_of()[:0], cases_of()))
    assert "no answer" in answer(ranking_of()[:0], cases_of().assign(d_eff_um2_s=np.nan))


@pytest.mark.parametrize(
    "medium",
    [
        Spheres.random(0),
        Voxels(np.ones((30, 20, 16)), (1, 1, 2)),
        Pillars.build({"pillars": "square", "pitch": 15.0, "pillar_diameter": 2.0, "depth": 5.0, "box": 30.0}),
    ],
    ids=["periodic", "mirrored", "chip"],
)
def test_an_even_spread_maps_to_one_and_a_trap_to_its_place(medium):
    spread = np.random.default_rng(1).random((100_000, 3)) * medium.box_edges
    assert occupancy(Section.through_middle(medium), spread, 1).mean() == pytest.approx(1, rel=0.05)
    trap = np.array([7.0, 13.0, 3.0]) * [1 if medium.periodic else -1, 1, 1] + medium.box_edges * [2, -1, 0]
    points = np.concatenate([spread, np.tile(trap, (20_000, 1))])
    section = Section.most_visited(medium, points)
    assert abs(section.seen(trap)[2]) <= 1
    picture = painting.paint_occupancy(section.solid(100), occupancy(section, points, 1)).convert("RGB")
    assert sum(picture.getpixel(tuple(painting.in_pixels(section.seen(trap), picture.size).astype(int)))) < 250


@pytest.mark.filterwarnings("error:Glyph")
def test_letters_that_the_font_lacks_come_from_another_or_are_spelt(monkeypatch):
    monkeypatch.setattr(lettering, "SPARE_FAMILIES", ("STIXGeneral",))  # it comes with matplotlib
    lettering.fonts.cache_clear()
    try:
        axes = style.new_figure(1, 1)[1]
        assert axes.set_title(style.plain("Жの岩")).get_text() == r"Жの\u5ca9"
        axes.title.get_window_extent()
        assert "STIX" in lettering.font_for("aの") and lettering.font_for("a") == lettering.OWN_FILE
    finally:
        lettering.fonts.cache_clear()


def test_swimmers_start_all_over_a_repeated_medium_and_among_the_same_walls():
    section, starts = Section.through_middle(SPHERES), np.tile([3.0, 4, 5], (1, 4, 1))
    scattered = section.scattered(starts)
    assert len(np.unique(section.seen(scattered)[0], axis=0)) == 4 and (SPHERES.folded(scattered) == starts).all()


def test_a_track_is_cut_at_a_periodic_face():
    track = np.array([[0.8, 0.5, 0], [0.9, 0.5, 0], [0.1, 0.5, 0], [0.2, 0.5, 0]])
    assert list(painting.strokes(track, (10, 10))) == [[8, 5, 9, 5], [1, 5, 2, 5]]


def test_the_page_stands_alone_and_names_stay_text(page):
    sections = ["ranking", "tracks", "sweeps", "experiment", "warnings", "tables", "settings"]
    assert re.findall(r'id="(\w+)"', page) == ["answer", *sections]
    assert all(link.startswith(("data:", "#")) for link in re.findall(r'(?:src|href)="(.*?)"', page))
    assert page.index("There is a warning about the input") < page.index("<nav>")
    assert "<script" not in page and "url(" not in page
    assert not any(raw in page for raw in (ODD, ROCK, "it <em>"))
    assert all(words in page for words in ("too coarse", "it &lt;em&gt; drifts", "no way across", "No map"))


def test_a_new_section_can_open_the_page_with_its_own_answer(folder, tmp_path, monkeypatch):
    first = sections.Section("new", "New", lambda _: "<p>Its body.</p>", lambda _: "Its answer.")
    monkeypatch.setattr("poreswim.figures.summary.SECTIONS", (first, *sections.SECTIONS))
    write_summary({path.stem: path for path in folder.glob("tables/*")}, {}, tmp_path / "a.html")
    page = (tmp_path / "a.html").read_text(encoding="utf-8")
    assert '<p id="answer">Its answer.</p>' in page and "Its body." in page and "tied for first" not in page


@pytest.mark.parametrize(
    "changes, words",
    [
        ({}, []),
        ({"diffusive": False, "note": "it drifts"}, ["not converged"]),
        ({"diffusive": False, "trapped": True, "resolved": False}, ["trapped", "not resolved"]),
        ({"diffusive": False, "d_eff_um2_s": np.nan}, ["no value"]),
        ({"note": "the control interval is coarse"}, ["doubtful"]),
        ({"note": "; ".join(numerical_doubts(make_run(density=1e9), Scales()))}, ["inertial"]),
    ],
)
def test_a_value_has_the_same_flags_in_python_the_terminal_the_figure_and_the_page(changes, words, tmp_path):
    rows = ranking_of(changes)[:1].assign(rank=1, rank_certain=True)
    write_table(rows, tmp_path / "tables/ranking.csv")
    with terminal.console.capture() as printed:
        terminal.show_ranking(rows)
    shown = [
        repr(Results({"ranking": rows})),
        printed.get(),
        ranking.draw(Source(tmp_path, Rod())).axes[0].texts[0].get_text(),
        bars(rows, style.looks_of(rows.swimmer)),
    ]
    for text in shown:
        assert [flag.words for flag in (NO_VALUE, *FLAGS_OF_A_VALUE) if flag.words in text] == words


def test_each_flag_has_its_marker():
    rows = pd.concat([ranking_of({}, {"diffusive": False}), ranking_of({"resolved": False}, {"trapped": True})])
    axes = style.new_figure(1, 1)[1]
    draw_markers(axes, range(4), rows.d_eff_um2_s, flags_by_row(rows), style.Look("", "red", "s"))
    drawn = {(line.get_marker(), line.get_markerfacecolor()): list(line.get_xdata()) for line in axes.lines}
    assert drawn == {("s", "red"): [0, 2], ("s", "white"): [1], ("x", "red"): [3], ("o", "none"): [2]}


def test_the_settings_leave_out_the_defaults_of_other_kinds_of_medium(here):
    plan = plan_of("media: {chip: {pillars: square, pitch: 15 um, pillar_diameter: 9 um, depth: 5 um}}")
    media = pictures.summary(StudyJobs(plan), []).settings["study"]["media"]
    assert media["chip"].keys() == {"pillars", "pitch", "pillar_diameter", "depth"}
    assert media["tight"] == {"spheres": 30, "sphere_radius": 5, "box": 25}


def test_a_movie_moves_and_loops(tmp_path):
    save_movie(SPHERES, {"straight": make_run(), ODD * 5: make_run()}, tmp_path / "a.gif", pixels=60, frames=4)
    with Image.open(tmp_path / "a.gif") as movie:
        assert (movie.n_frames, movie.info["loop"]) == (4, 0)
        first = np.asarray(movie.convert("RGB"))[:80]
        movie.seek(3)
        assert (np.asarray(movie.convert("RGB"))[:80] != first).any()


# The page allows no script, so this one looks at it through a frame.
PROBE = """<iframe src="summary.html" width="WIDTH" height="800" onload="
const page = this.contentDocument, root = page.documentElement;
page.querySelectorAll('details').forEach(each => each.open = true);
document.body.textContent = JSON.stringify({
  overflow: root.scrollWidth - root.clientWidth,
  pictures: [...page.images].map(each => each.naturalWidth > 0 && each.width > 100),
  answer: page.getElementById('answer').innerText,
})"></iframe>"""


@pytest.mark.slow
@pytest.mark.skipif(not CHROMIUM, reason="needs chromium on the PATH")
@pytest.mark.parametrize("width", [360, 1200])
def test_the_page_loads_in_a_browser(page, folder, tmp_path, width):
    (folder / "probe.html").write_text(PROBE.replace("WIDTH", str(width)))
    options = ["--headless", "--no-sandbox", "--disable-background-networking", "--allow-file-access-from-files"]
    command = [CHROMIUM, *options, f"--user-data-dir={tmp_path}", "--dump-dom", (folder / "probe.html").as_uri()]
    shown = subprocess.run(command, capture_output=True, encoding="utf-8", timeout=120, check=True).stdout
    found = json.loads(html.unescape(re.search(r"<body>(\{.*\})", shown)[1]))
    assert found["overflow"] == 0 and found["pictures"] == [True] * 3
    assert ODD in found["answer"] and ROCK in found["answer"]
