"""The options of the commands for measured tracks."""

from pathlib import Path
from typing import Annotated

import typer

from poreswim.cli.options import StudyFile, parts

TrackFiles = Annotated[
    list[Path], typer.Argument(metavar="FILE...", help="Tracks: a file or folder for each recording.")
]
PixelSize = Annotated[
    str | None, typer.Option(help="As in 0.656um, if the file's positions are not in a unit of length.")
]
FrameRate = Annotated[str | None, typer.Option(help="Frames per second, if the file has no times.")]
ColumnRoles = Annotated[
    str | None,
    typer.Option(help="Which column is which, by name or by position from 1, as in track=cell,frame=2,x=3,y=4."),
]


def tracks(
    files: TrackFiles,
    pixel_size: PixelSize = None,
    frame_rate: FrameRate = None,
    name: Annotated[str, typer.Option(help="The output goes to results/NAME/.")] = "tracks",
    columns: ColumnRoles = None,
) -> None:
    """Measure the MSD, speeds, runs and turns of tracked cells."""
    from poreswim.cli.films import describe_tracks

    describe_tracks(files, name, pixel_size, frame_rate, columns)


def fit(
    files: TrackFiles,
    pixel_size: PixelSize = None,
    frame_rate: FrameRate = None,
    depth: Annotated[str | None, typer.Option(help="Of the chip, as in 5um. Without it, the cells swam in 3D.")] = None,
    length: Annotated[str | None, typer.Option(help="Of a cell; by default 2um.")] = None,
    radius: Annotated[str | None, typer.Option(help="Of a cell; by default 1/3um.")] = None,
    name: Annotated[str, typer.Option(help="Of the swimmer, and of the study file NAME.yaml.")] = "fitted",
    columns: ColumnRoles = None,
) -> None:
    """Find the swimmer that reproduces tracks from open fluid, and write a study with it."""
    from poreswim.cli.films import fit_tracks

    fit_tracks(files, name, pixel_size, frame_rate, depth, {"length": length, "radius": radius}, columns)


def calibrate(
    study: StudyFile,
    swimmer: Annotated[str, typer.Option(help="One of the study's swimmers.")],
    adjust: Annotated[str, typer.Option(help="Its parameters to fit, as in wall_speed,memory.")],
) -> None:
    """Fit some parameters of a swimmer, such as its wall rule, to the MSDs of all the study's experiments."""
    from poreswim.cli.calibrate import calibrate_swimmer

    calibrate_swimmer(study, swimmer, parts(adjust, ",") or [])
