"""Which column of a table holds what: the names that trackers use, and those that the user gives."""

import re
from collections import Counter, defaultdict
from collections.abc import Sequence

from poreswim.study.experiment_schema import NO_COLUMN, Columns
from poreswim.support.errors import InputError
from poreswim.support.text import micrometres_in
from poreswim.tracks.points import INCHES, PIXELS
from poreswim.tracks.timing import FRAMES, SECONDS_IN

Places = dict[str, int]
"""For each role, such as `track` or `x`, its column, counted from 0."""

ADVICE = "Say which is which with --columns, as in track=cell,frame=2,x=3,y=4: by name, or by position from 1."
# Patterns for the names, without spaces or capitals. An earlier one goes first: TrackMate's ID is that of a point.
_NAMES = {
    "track": (
        *("trackid", "track", "particle", "trajectory", "trajectoryid", "traj", "trackno", "trackn°", "tid", "parent"),
        *("particleid", "cellid", "cell", "bacterium", r".*trackobjectslabel\d*", "id", "tracknumber", "label"),
    ),
    "frame": (
        *("frame", "frames", "frameno", "framenumber", "frameid", "frameindex", "timeindex", "timepoint"),
        *("slice", "slicen°", "frameidx", "imagenumber"),
    ),
    "time": ("positiont", "time", "t", "timestamp"),
    **{
        axis: (
            *(f"position{axis}", axis, f"pos{axis}", f"{axis}pos", f"{axis}position", f"centroid{axis}"),
            *(f".*locationcenter{axis}", f".*areashapecenter{axis}"),
        )
        for axis in "xyz"
    },
    "unit": ("unit", "units"),
    "dummy": ("dummy",),
}
_GROUP = re.compile(
    "(metadata)?(well|plate|dish|chip|site|field|fieldofview|fov|position|pos|scene|series|roi|region|movie|video|film"
    "|file|source|image|recording|dataset|experiment|exp|replicate|rep|repeat|trial|run|sample|condition|treatment"
    "|strain|group|cluster|cid)(id|name|no|number)?"
)
_UNITS = {*PIXELS, *INCHES, *SECONDS_IN, *FRAMES}
_WORD = re.compile(r"[A-Z]?[a-z]+|[A-Z]+(?![a-z])|\d+|[^\W\d_]+")


class NoTracksError(InputError):
    """A file or a sheet that holds no table of tracks at all."""


def is_unit(word: str) -> bool:
    """Whether a word is a unit of length or time."""
    return word.lower() in _UNITS or bool(micrometres_in(word))


def split_unit(heading: str) -> tuple[str, str]:
    """The name and the unit in a heading such as `x (um)`, `x_um`, or R's `x..um.`. The unit may be empty."""
    if bracketed := re.fullmatch(r"(.+?)\s*[(\[]\s*(.*?)\s*[)\]](\.\d+)?", heading):
        return bracketed[1] + (bracketed[3] or ""), bracketed[2]
    appended = re.fullmatch(r"(.+?)[ _/.]+([^ _/.]+)\.?", heading)
    if appended and is_unit(appended[2]):
        return appended[1], appended[2]
    return heading, ""


def _squeezed(text: str) -> str:
    return re.sub(r"[\s_.#-]", "", text.lower())


def plain_name(heading: str) -> str:
    """A heading without its unit, spaces, punctuation or capitals."""
    return _squeezed(split_unit(heading)[0])


def role_of(heading: str) -> str:
    """What a column with this heading usually holds. Empty if it is not known."""
    name = plain_name(heading)
    return next((role for role, patterns in _NAMES.items() if re.fullmatch("|".join(patterns), name)), "")


def group_places(headings: Sequence[str]) -> list[int]:
    """The columns that may tell wells or recordings apart."""
    return [at for at, heading in enumerate(headings) if _GROUP.fullmatch(_squeezed(heading))]


def _known_places(headings: Sequence[str]) -> Places:
    names = [plain_name(heading) for heading in headings]
    places = {}
    for role, patterns in _NAMES.items():
        matches = (at for pattern in patterns for at, name in enumerate(names) if re.fullmatch(pattern, name))
        if (first := next(matches, None)) is not None:
            places[role] = first
    centroids = [names.index(name) for name in ("centroid0", "centroid1", "centroid2", "centroid3") if name in names]
    if "x" not in places and len(centroids) > 1:
        # scikit-image counts from 0 and ends with x. MATLAB counts from 1 and begins with it.
        places |= dict(zip("xyz", centroids[::-1] if "centroid0" in names else centroids, strict=False))
    return places


def _given_place(role: str, column: str | int, headings: Sequence[str]) -> int:
    if isinstance(column, int):
        if column > len(headings):
            raise NoTracksError(f"--columns has {role}={column}, but the table has {len(headings)} columns.")
        return column - 1
    for spelling in (str, _squeezed, plain_name):
        names = [spelling(heading) for heading in headings]
        if spelling(column) in names:
            return names.index(spelling(column))
    raise NoTracksError(f"--columns has {role}={column}, but no column has that name, among {listed(headings)}.")


def listed(headings: Sequence[str]) -> str:
    """The first headings, for a message."""
    names = [heading[:40] for heading in headings if heading]
    if len(names) > 20:
        names[20:] = ["..."]
    return ", ".join(names) or "columns without names"


def find_places(headings: Sequence[str], columns: Columns) -> Places:
    """The column of each role. What `columns` gives goes before the usual names."""
    given = {role: _given_place(role, column, headings) for role, column in columns.items() if column != NO_COLUMN}
    if len(set(given.values())) < len(given):
        raise InputError("--columns gives one column two roles.")
    settled = set(columns)
    if {"frame", "time"} & given.keys():  # the user has chosen the clock
        settled |= {"frame", "time"}
    free = ["" if at in given.values() else heading for at, heading in enumerate(headings)]
    return {role: at for role, at in _known_places(free).items() if role not in settled} | given


def _role_and_tag(heading: str) -> tuple[str, str]:
    """The role, and the rest of the heading: `cell 3 X` gives `x` and `cell 3`."""
    if role := role_of(heading):
        return role, ""
    name = split_unit(heading)[0]
    numbered = re.fullmatch(r"(.+?)[ _.]*(\d+)", name)
    if numbered and (role := role_of(numbered[1])):
        return role, numbered[2]
    words = [word.lower() for word in _WORD.findall(name)]
    for word in ("x", "y", "z", "frame", "time", "t"):
        if word in words:
            words.remove(word)
            return role_of(word), " ".join(words)
    return "", ""


def _shape(tag: str) -> str:
    """What the tags of one series share: `cell 1` and `cell 2`, or `a` and `b`."""
    return re.sub(r"\d+|\b\w\b", "", tag).strip()


def side_by_side(headings: Sequence[str]) -> list[Places]:
    """The columns of each track in a wide table, such as `frame, x1, y1, x2, y2`. Empty for any other table."""
    tagged: dict[tuple[str, int], Places] = defaultdict(dict)
    of_role: dict[str, list[int]] = defaultdict(list)
    repeats: Counter[tuple[str, str]] = Counter()
    for at, heading in enumerate(headings):
        name = plain_name(heading)
        role, tag = _role_and_tag(heading)
        # Without a tag, only a name that comes again belongs to the next track: `ID` may stand beside `TRACK_ID`.
        if role:
            tagged[tag, repeats[name, tag]].setdefault(role, at)
            repeats[name, tag] += 1
            of_role[role].append(at)
    pairs = [(_shape(tag), places) for (tag, _), places in tagged.items() if {"x", "y"} <= places.keys()]
    if len(pairs) < 2:
        return []
    commonest, count = Counter(shape for shape, _ in pairs).most_common(1)[0]
    if count < 2:
        return []
    usual = _known_places(headings)
    blocks = []
    for shape, places in pairs:
        if shape == commonest:
            if places["x"] == usual.get("x"):
                places |= {role: usual[role] for role in ("track", "frame", "time") if role in usual}
            blocks.append(places)
    if "track" in usual and not all("track" in places for places in blocks):
        return []  # one column of tracks, and other pairs such as the corners of a box
    for places in blocks:
        if not {"frame", "time"} & places.keys():
            for role in ("frame", "time"):
                before = [at for at in of_role[role] if at < places["x"]] or of_role[role]
                if before:
                    places[role] = before[-1]
    return blocks
