"""Files as people write them."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from poreswim.media.centres import read_centres
from poreswim.study.plan import load_plan
from poreswim.study.units import parse_quantity
from poreswim.support.errors import InputError

STUDY = """study: a
media:
  m: {spheres: 500, sphere_radius: 5 um}
swimmers:
  s: {pattern: run_and_reverse, run_time: 0.5 s}
sweeps:
  - {name: a, media: [m], swimmers: [s, run_and_tumble]}
"""
CENTRES = "x,y,z\n1.5,2.25,3\n40.125,0.5,60\n"
ENCODINGS = ["utf-8", "utf-8-sig", "cp1252", "utf-16", "utf-16-le", "utf-16-be"]


def cases_of(folder, text, encoding="utf-8"):
    (folder / "study.yaml").write_bytes(text.encode(encoding))
    return load_plan(folder / "study.yaml").cases


@pytest.mark.parametrize("encoding", ENCODINGS)
@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r"])
def test_encodings(encoding, line_end, tmp_path):
    assert cases_of(
        tmp_path, STUDY.replace("um", "µm").replace("tµm", "tum").replace("\n", line_end), encoding
    ) == cases_of(tmp_path, STUDY)
    (tmp_path / "centres.csv").write_bytes(CENTRES.replace("x", "x (µm)").replace("\n", line_end).encode(encoding))
    assert read_centres(tmp_path / "centres.csv").tolist() == [[1.5, 2.25, 3], [40.125, 0.5, 60]]


@pytest.mark.parametrize(
    "clean, written",
    [
        *(
            ("5 um", each)
            for each in ("5 µm", "5μm", "5 micron", "5 microns", "5e-6 m", "5000 nm", "5\u00a0um", "5,0 um")
        ),
        ("0.5 s", "500ms"),
        ("0.5 s", "0,5 s"),
        ("500", "5e2"),
        ("500", "0500"),
        ("run_and_reverse", "Run and Reverse"),
        ("run_and_tumble", "run-and-tumble"),
    ],
)
def test_spellings(clean, written, tmp_path):
    assert cases_of(tmp_path, STUDY.replace(clean, written)) == cases_of(tmp_path, STUDY)


@pytest.mark.parametrize(
    "text, kind, value",
    [
        ("26.85 °C", "temperature", 300),
        ("0.89 cP", "viscosity", 0.89),
        ("8.9e-4 Pa s", "viscosity", 0.89),
        ("0.00089 kg/(m*s)", "viscosity", 0.89),
        ("0.0089 g / (cm s)", "viscosity", 0.89),
        ("1 g/(cm**3)", "density", 1000),
        ("28 µm s-1", "speed", 28),
        ("5 Hz", "rate", 5),
        ("5 1/s", "rate", 5),
        ("1 g/cm³", "density", 1000),
        ("90°", "angle", 90),
        ("2 h", "time", 7200),
    ],
)
def test_units(text, kind, value):
    assert parse_quantity(text, kind) == value


@given(st.integers(1, 10**9), st.integers(-9, 3), st.sampled_from([("nm", 3), ("mm", -3), ("m", -6), ("µm", 0)]))
def test_equal_lengths_are_equal_numbers(digits, power, unit):
    assert parse_quantity(f"{digits}e{power + unit[1]} {unit[0]}", "length") == parse_quantity(
        f"{digits}e{power}um", "length"
    )


@given(st.text("0123456789.,eE+-*/^() umsµK°%_", max_size=14) | st.text(max_size=10))
def test_any_text_is_a_length_or_a_refusal(text):
    try:
        assert np.isfinite(parse_quantity("1" + text, "length"))
    except ValueError as refusal:
        assert str(refusal).endswith(".")


@pytest.mark.parametrize(
    "text",
    [
        "X;Y;Z\n1,5;2,25;3\n40,125;0,5;60\n",
        "x\ty\tz\n1.5\t2.25\t3\n40.125\t0.5\t60",
        "My spheres, 2024\n\nx,y,z\n\n1.5,2.25,3\n,,\n40.125,0.5,60\n\n",
        "sep=;\nid;z [um];y [um];x [um];\n1;3;2.25;1.5;\n2;60;0.5;40.125;\n",
        '"x","y","z"\n"1,5","2,25","3"\n"40,125","0,5","60"\n',
        "id type x y z\n1 a 1.5 2.25 3\n2 a 40.125 0.5 60\n",
        "the x y z of my spheres\nx y z\n1.5 2.25 3\n40.125 0.5 60\n",
        "# x y z\n1.5e0  2.25 3\n40.125 .5 60\n",
    ],
)
def test_centre_lists(text, tmp_path):
    (tmp_path / "centres.csv").write_text(text)
    assert read_centres(tmp_path / "centres.csv").tolist() == [[1.5, 2.25, 3], [40.125, 0.5, 60]]


@pytest.mark.parametrize(
    "text, message",
    [
        ("1,2,3\n", "no header"),
        ("x,y,z\n", "no centres"),
        ("x,y,z\n1,2\n", "line 2: found 2 columns"),
        ("x,y,z\n1,5,2,5,3,5\n", "Decimal commas need semicolons"),
        ("x,y,z\n1,nan,3\n", "line 2: 'nan' is not a number"),
        ("x,y,z\n#N/A,2,3\n1,2,3\n", "line 2: '#N/A' is not a number"),
        ("x;y;z\n#DIV/0!;2;3\n1;2;3\n", "line 2: '#DIV/0!' is not a number"),
        ("x;y;z\n1,500;2;3\n", "'1,500' is ambiguous"),
        ("x;y;z\n1,5;2.5;3\n", "other numbers have a point"),
    ],
)
def test_a_wrong_centre_list_is_named(text, message, tmp_path):
    (tmp_path / "centres.csv").write_text(text)
    with pytest.raises(InputError, match=message):
        read_centres(tmp_path / "centres.csv")
