"""`python -m benchmarks.voxels`: five patterns among spheres and in their images, in the current directory."""

import sys
from pathlib import Path

import numpy as np
import yaml

from poreswim.analysis.csv_files import read_table
from poreswim.cli.workflow import run_workflow
from poreswim.media.spheres import Spheres
from poreswim.study.patterns import built_in_specs

SEEDS = {15: 2, 50: 21, 110: 3, 170: 5, 210: 22}  # by the number of spheres
RESULTS = Path("results/voxels")


def write_study() -> Path:
    RESULTS.mkdir(parents=True, exist_ok=True)
    media = {}
    for count, seed in SEEDS.items():
        spheres, image, centres = (
            Spheres.random(count, box=40, seed=seed),
            f"{RESULTS}/{count}.npy",
            f"{RESULTS}/{count}.csv",
        )
        np.save(image, spheres.pore_mask(160).T.astype(np.uint8))
        np.savetxt(centres, spheres.centres, delimiter=",", header="x,y,z", comments="")
        media[f"image{count}"] = {"image": image, "voxel_size": "0.25 um", "pore_labels": [1], "periodic": True}
        media[f"spheres{count}"] = {"centres": centres, "box": "40 um"}
    sweep = {"name": "voxels", "media": list(media), "swimmers": list(built_in_specs()), "replicas": 2}
    simulation = {"agents": 128, "warmup": "30 s", "duration": "300 s"}
    study = {"study": RESULTS.name, "simulation": simulation, "media": media, "sweeps": [sweep]}
    (RESULTS / "study.yaml").write_text(yaml.safe_dump(study))
    return RESULTS / "study.yaml"


if __name__ == "__main__":
    if status := run_workflow(write_study(), RESULTS, ["ranking.csv"]):
        sys.exit(status)
    table = read_table(RESULTS / "tables" / "ranking.csv").set_index(["swimmer", "medium"])
    for swimmer in built_in_specs():
        pairs = ((table.loc[swimmer, f"spheres{count}"], table.loc[swimmer, f"image{count}"]) for count in SEEDS)
        cells = [
            f"{exact.d_eff_um2_s:.1f}, {own.d_eff_um2_s:.1f}{'' if own.resolved else ' †'}" for exact, own in pairs
        ]
        print(f"| {swimmer} | {' | '.join(cells)} |")
