"""Text files as people save them, and what to say about a word that is nearly right."""

import codecs
import difflib
import re
import unicodedata
from collections.abc import Iterable
from pathlib import Path

from poreswim.support.errors import InputError
from poreswim.support.files import PathLike

WARNING = "warning: "
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_MICROMETRES_IN = {
    **dict.fromkeys(("um", "µm", "μm", "\\u00b5m", "micron", "micrometer"), 1.0),
    **{"nm": 1e-3, "nanometer": 1e-3, "mm": 1e3, "millimeter": 1e3, "cm": 1e4, "centimeter": 1e4},
    **{"m": 1e6, "meter": 1e6, "å": 1e-4, "angstrom": 1e-4},
}
_LOOK_ALIKES = str.maketrans({"\u00a0": " ", "\u202f": " ", "\u2009": " ", "\u2212": "-", "\ufeff": "", "\x1a": ""})


def _encodings(data: bytes) -> list[str]:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return [encoding]
    if b"\0" in data[:400]:  # UTF-16 without a mark: ASCII letters leave every other byte empty
        return ["utf-16-le" if data[1::2].count(0) > data[::2].count(0) else "utf-16-be"]
    return ["utf-8", "cp1252"]


def read_text(path: PathLike, most_bytes: int) -> str:
    """The text of a file in UTF-8, UTF-16 or Windows-1252, with plain spaces and line ends."""
    return decode(path, most_bytes)[0]


def encoding_doubt(path: PathLike, most_bytes: int) -> str:
    """Return a warning if the file's code page had to be assumed, and otherwise nothing."""
    text, encoding = decode(path, most_bytes)
    if encoding != "cp1252":
        return ""
    words = list(dict.fromkeys(re.findall(r"[^\s,:{}\[\]]*[^\x00-\x7f][^\s,:{}\[\]]*", text)))
    return (
        f"warning: {path} is not in UTF-8, and Windows-1252 was assumed. "
        f"If {', '.join(map(repr, words[:3])) or 'a name'} is not what you wrote, save the file as UTF-8."
    )


def decode(path: PathLike, most_bytes: int) -> tuple[str, str]:
    """The text, and the encoding that it was read in."""
    try:
        size = Path(path).stat().st_size
        if size > most_bytes:
            raise InputError(f"{path} is {size / 1e6:.3g} MB, and the limit is {most_bytes / 1e6:.3g} MB.")
        data = Path(path).read_bytes()
    except OSError as cause:
        raise InputError(f"cannot read {path}: {cause.strerror}.") from None
    return decode_bytes(data, path)


def decode_bytes(data: bytes, path: PathLike) -> tuple[str, str]:
    """Return a file's content as text, and the name of its encoding. `path` is for the error."""
    for encoding in _encodings(data):
        try:
            text = data.decode(encoding)
        except UnicodeError:
            continue
        if "\0" not in text:
            return re.sub(r"\r+\n?", "\n", unicodedata.normalize("NFC", text).translate(_LOOK_ALIKES)), encoding
    raise InputError(f"{path} is not a text file in UTF-8, UTF-16 or Windows-1252.")


def warnings_among(notes: Iterable[str]) -> list[str]:
    """Return those of a command's lines that warn, without their mark."""
    return [note.replace(WARNING, "", 1) for note in notes if WARNING in note]


def micrometres_in(unit: object) -> float:
    """Return the µm in a unit, or 0 if it is no unit of length."""
    word = (unit.decode(errors="replace") if isinstance(unit, bytes) else str(unit)).strip().lower()
    word = word.replace("metre", "meter")
    return _MICROMETRES_IN.get(word.removesuffix("s") if len(word) > 3 else word, 0.0)


def unknown(what: str, word: object, known: Iterable[str]) -> str:
    """A sentence for a word that is none of `known`."""
    choices = list(known)
    nearest = difflib.get_close_matches(str(word).lower(), choices, n=1)
    if nearest:
        return f"unknown {what} '{word}'. Did you mean '{nearest[0]}'?"
    return f"unknown {what} '{word}'. " + (f"Choose from: {', '.join(choices)}." if choices else "There are none.")
