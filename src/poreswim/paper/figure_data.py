"""What figures 2 and 3 show, kept in small files so that they can be redrawn without the runs."""

from dataclasses import replace

import numpy as np
import pandas as pd

from poreswim.media.characterise import Characterisation
from poreswim.media.spheres import Spheres
from poreswim.model.run import Run
from poreswim.support.files import PathLike, save_record

SLICE_PORE_RADIUS = 2.6  # µm
COOLING = 60  # figure 3 is at this fraction of the temperature, so that each pattern's own turns stand out
TRACK_DURATION = 20.0  # s


def keep_nearest_slice(media: dict[str, list[str]], path: PathLike) -> None:
    """Store a slice through the first geometry of the medium whose pore radius is nearest that of figure 2."""
    found = {name: [Characterisation.load(each) for each in paths] for name, paths in media.items()}
    name = min(found, key=lambda name: abs(np.mean([each.pore_radius for each in found[name]]) - SLICE_PORE_RADIUS))
    first = found[name][0]
    save_record(
        path,
        {"medium": name, "pore_radius": first.pore_radius, "voxel_size": first.voxel_size},
        {"thickness": first.slice},
    )


def free_trajectories(runs: dict[str, Run], engine: str, executable: str | None) -> pd.DataFrame:
    """Return a table with one short track in free space for each of the runs."""
    from poreswim.engines.tracks import short_tracks

    tables = []
    for name, run in runs.items():
        rod = replace(run.rod, rotational_diffusivity=run.rod.rotational_diffusivity / COOLING)
        cold = replace(run, rod=rod, fluid=replace(run.fluid, temperature=run.fluid.temperature / COOLING))
        times, positions = short_tracks(Spheres.random(0), cold, 1, TRACK_DURATION, engine, executable)
        x, y, z = (positions[:, 0] - positions[0, 0]).round(3).T
        tables.append(pd.DataFrame({"pattern": name, "time_s": times, "x_um": x, "y_um": y, "z_um": z}))
    return pd.concat(tables)
