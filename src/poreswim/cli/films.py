"""The commands for measured tracks: `tracks` and `fit`."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

import pandas as pd

from poreswim.analysis.csv_files import write_table, write_warnings
from poreswim.cli.terminal import console, counting, show_table
from poreswim.figures import tracks as tracks_figure
from poreswim.figures.style import save_figure
from poreswim.model.rod import Rod
from poreswim.study.fields import AGENT_RANGES, about, in_range
from poreswim.study.names import check_folder_name
from poreswim.study.units import as_frame_rate
from poreswim.support.errors import InputError
from poreswim.support.files import set_aside, whole_file
from poreswim.support.text import warnings_among
from poreswim.tracks.biases import find_biases
from poreswim.tracks.film import Film
from poreswim.tracks.measures import Method, describe
from poreswim.tracks.reading import read_films
from poreswim.tracks.results import measured_msd_table, motion_tables


def _quantity(option: str, text: str | None, kind: str, lowest: float, highest: float) -> float | None:
    with about(option):
        return None if text is None else in_range(text, kind, lowest, highest)


def _calibration(pixel_size: str | None, frame_rate: str | None) -> tuple[float | None, float | None]:
    return _quantity("--pixel-size", pixel_size, "length", 1e-3, 1e6), _quantity(
        "--frame-rate", as_frame_rate(frame_rate), "rate", 1e-6, 1e6
    )


def _folder(name: str) -> Path:
    with about("--name"):
        return Path("results") / check_folder_name(name)


def _tell_of(films: Sequence[Film]) -> None:
    for film in films:
        console.print(film.summary)


def _figure_paths(folder: Path, stem: str) -> list[Path]:
    return [folder / "figures" / f"{stem}.{extension}" for extension in ("pdf", "png")]


def describe_tracks(paths: Sequence[Path], name: str, pixel_size: str | None, frame_rate: str | None) -> None:
    folder, films = _folder(name), read_films(paths, *_calibration(pixel_size, frame_rate))
    _tell_of(films)
    seen = describe(films, Method.of(films))
    for stem, table in {"measured_msd": measured_msd_table({name: films}), **motion_tables(films, seen)}.items():
        write_table(table, folder / "tables" / f"{stem}.csv")
    save_figure(tracks_figure.draw(films, seen), _figure_paths(folder, "tracks"))
    show_table(seen.summary())
    biases = find_biases(films, seen.method)
    console.print(f"Localisation noise: {f'about {biases.noise:.2g} um' if biases.noise else 'too small to see'}.")
    write_warnings(warnings_among(biases.warnings()), folder / "tables" / "tracks_warnings.csv")
    for warning in biases.warnings():
        console.print(warning)
    console.print(f"The tables are in {folder / 'tables'}, and the figure is {folder / 'figures' / 'tracks.pdf'}.")


def fit_tracks(
    paths: Sequence[Path],
    name: str,
    pixel_size: str | None,
    frame_rate: str | None,
    depth: str | None,
    size: dict[str, str | None],
) -> None:
    """`size` may have the cell's length and radius."""
    from poreswim.tracks.fitted_study import study_text
    from poreswim.tracks.fitting import fit_swimmer

    folder, (pixel, rate) = _folder(name), _calibration(pixel_size, frame_rate)
    height = _quantity("--depth", depth, "length", 1e-3, 1e6)
    body = Rod(
        **{key: value for key, text in size.items() if (value := _quantity(f"--{key}", text, *AGENT_RANGES[key]))}
    )
    if body.length < 2 * body.radius:
        raise InputError(f"--length: {body.length:g} um is less than twice the radius, {body.radius:.3g} um.")
    _tell_of(films := read_films(paths, pixel, rate))
    with counting("simulated films") as progress:
        fit = fit_swimmer(films, height, body, progress)
    experiment: dict[str, Any] = {"tracks": [*map(str, paths)]}
    experiment |= {
        key: f"{value:.12g} {unit}"
        for key, value, unit in (("pixel_size", pixel, "um"), ("frame_rate", rate, "/s"))
        if value
    }
    study, text = Path(f"{name}.yaml"), study_text(fit, name, body, height, experiment)
    if study.exists() and study.read_bytes() != text.encode():
        console.print(f"The earlier {study} is now {set_aside(study)}.")
    with whole_file(study) as scratch:
        scratch.write_bytes(text.encode())
    write_table(fit.parameters, folder / "tables" / "fit.csv")
    write_warnings(fit.doubts, folder / "tables" / "fit_warnings.csv")
    write_table(
        pd.DataFrame(fit.misfits.items(), columns=["pattern", "misfit"]), folder / "tables" / "fit_patterns.csv"
    )
    save_figure(
        tracks_figure.draw(films, fit.measured, fit.simulated, f"fitted: {fit.pattern}"), _figure_paths(folder, "fit")
    )
    console.print(str(fit))
    console.print(f"Wrote the study file {study}, and {folder / 'figures' / 'fit.pdf'}.")
