"""`make benchmark`: the native engine against LAMMPS and, where it is present, ESPResSo."""

import re
from contextlib import ExitStack, closing
from pathlib import Path

import pandas as pd

from benchmarks.lammps_peer import lammps_stepper
from benchmarks.scene import MOVING, PRESSED, Scene, stepper_of, time_in_turn
from poreswim.engines.espresso.process import installed_version
from poreswim.figures import style
from poreswim.media.spheres import Spheres
from poreswim.support.errors import InputError

DOCS = Path(__file__).parents[1] / "docs"
SPHERE_COUNTS = (0, 310, 1200, 2500)
COLOURS = {"native": "#0072B2", "LAMMPS": "#E69F00", "ESPResSo": "#CC79A7"}


def measure(engines: list[str]) -> pd.DataFrame:
    rows = []
    for count in SPHERE_COUNTS:
        for swimmer, pattern in {"moving": MOVING, "pressed": PRESSED}.items():
            scene = Scene.settled(Spheres.random(count), pattern)
            with ExitStack() as stack:
                steppers = {
                    name: stepper_of(stack.enter_context(closing(scene.engine(name.lower())))) for name in engines
                }
                steppers |= {
                    "LAMMPS": lammps_stepper(scene, tuned=True),
                    "plain LAMMPS": lammps_stepper(scene, tuned=False),
                }
                row = time_in_turn({name: (step, scene.run) for name, step in steppers.items()})
            ratios = {f"{peer} / native": row[peer] / row["native"] for peer in ("LAMMPS", "ESPResSo") if peer in row}
            rows.append({"spheres": count, "swimmer": swimmer, **row, **ratios})
            print(", ".join(f"{key} {_cell(value)}" for key, value in rows[-1].items()), flush=True)
    return pd.DataFrame(rows)


def _cell(value: object) -> str:
    return f"{value:.{1 if value < 30 else 0}f}" if isinstance(value, float) else str(value)


def write_table(table: pd.DataFrame) -> None:
    lines = [list(table), ["---"] * len(table.columns), *(map(_cell, row) for row in table.itertuples(index=False))]
    markdown = "".join(f"| {' | '.join(line)} |\n" for line in lines)
    page = DOCS / "performance.md"
    page.write_text(
        re.sub(r"(?s)(?<=<!-- make benchmark -->\n).*?(?=<!-- end -->)", markdown, page.read_text("utf-8")), "utf-8"
    )


def draw(table: pd.DataFrame) -> None:
    figure, axes = style.new_figure(4.5, 2.8)
    engines, line_styles = [name for name in COLOURS if name in table], {"moving": "-", "pressed": "--"}
    for swimmer, rows in table.groupby("swimmer"):
        for name in engines:
            axes.plot(rows.spheres, rows[name], marker="o", color=COLOURS[name], linestyle=line_styles[swimmer])
    axes.set(yscale="log", xlabel="spheres in the 80 µm box", ylabel="ns per agent-step, on one core")
    entries = [style.key_entry(name, COLOURS[name]) for name in reversed(engines)]
    entries += [style.key_entry(name, linestyle=line) for name, line in line_styles.items()]
    figure.legend(handles=entries, loc="outside right upper")
    style.save_figure(figure, [DOCS / "performance.png"])


def main() -> None:
    engines = ["native"]
    try:
        print(f"ESPResSo {installed_version(None)}")
        engines.append("ESPResSo")
    except InputError as absent:
        print(f"Without ESPResSo: {absent}")
    print("Times are in ns per agent-step.")
    table = measure(engines)
    write_table(table)
    draw(table)


if __name__ == "__main__":
    main()
