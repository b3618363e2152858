"""Films from files."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from poreswim.support.errors import InputError
from poreswim.support.files import PathLike, file_digest
from poreswim.support.text import read_text
from poreswim.tracks.film import Film
from poreswim.tracks.points import to_film
from poreswim.tracks.tables import read_table_of_points
from poreswim.tracks.trackmate import read_trackmate_xml

MAX_BYTES = 2_000_000_000


def read_film(path: PathLike, pixel_size: float | None = None, frame_rate: float | None = None) -> Film:
    """`pixel_size` is in µm, and `frame_rate` in 1/s. Either is needed only where the file leaves a doubt."""
    if Path(path).suffix.lower() in (".zip", ".gz", ".xls", ".xlsx"):
        raise InputError(f"{path}: unpack it or save it as CSV, and name one file for each film.")
    text = read_text(path, MAX_BYTES)
    try:
        points = read_trackmate_xml(text) if text.lstrip().startswith("<") else read_table_of_points(text)
        return to_film(points, Path(path).name, pixel_size, frame_rate)
    except InputError as cause:
        raise InputError(f"{path}: {cause}") from None


def read_films(
    paths: Sequence[PathLike], pixel_size: float | None = None, frame_rate: float | None = None
) -> list[Film]:
    """Replicates of one experiment."""
    films = [read_film(path, pixel_size, frame_rate) for path in paths]
    digests = [file_digest(path) for path in paths]
    for at, film in enumerate(films):
        if digests[at] in digests[:at]:
            raise InputError(f"{paths[at]} is the same film as {paths[digests.index(digests[at])]}. Name it once.")
        if abs(film.frame_time / films[0].frame_time - 1) > 0.002 or film.dimensions != films[0].dimensions:
            raise InputError(f"{paths[at]} has another frame rate than {paths[0]}, or other axes. Analyse them apart.")
    return films


def read_experiments(experiments: Mapping[str, Mapping[str, Any]]) -> dict[str, list[Film]]:
    """From the keys under a study's `experiments`, with plain numbers."""
    films = {}
    for medium, keys in experiments.items():
        try:
            films[medium] = read_films(keys["tracks"], keys["pixel_size"], keys["frame_rate"])
        except InputError as cause:
            in_keys = str(cause).replace("--pixel-size", "pixel_size").replace("--frame-rate", "frame_rate")
            raise InputError(f"experiments.{medium}: {in_keys}") from None
    return films
