"""D_eff among large and small spheres, against pore radius and against porosity. The paper has no such figure."""

import numpy as np
from matplotlib.figure import Figure

from poreswim.figures.source import Source
from poreswim.paper.figures.radius_axis import set_radius_axis
from poreswim.paper.sweeps import LARGE_SPHERES, PORE_SIZE
from poreswim.plotting import style
from poreswim.plotting.cases import curve_names

_SWEEPS = {PORE_SIZE: ("small spheres", "-"), LARGE_SPHERES: ("large spheres", "--")}


def draw(source: Source) -> Figure:
    """Return figure 9: D_eff among small and large spheres."""
    figure, (by_radius, by_porosity) = style.new_figure(style.TWO_COLUMNS, 3.2, ncols=2, sharey=True)
    table = source.table("diffusivity").merge(source.table("media")[["medium", "porosity"]])
    table = table[table.sweep.isin(_SWEEPS) & np.isfinite(table.pore_radius_um)]
    names = curve_names(table.drop(columns="porosity"))
    looks = style.looks_of(names)
    for (sweep, name), unsorted in table.groupby(["sweep", names]):
        look = looks[name]
        line = {"linestyle": _SWEEPS[sweep][1], "marker": look.marker * (sweep == LARGE_SPHERES), "mew": 0}
        for axes, column in ((by_radius, "pore_radius_um"), (by_porosity, "porosity")):
            rows = unsorted.sort_values(column)
            style.draw_band(axes, rows[column], rows.d_eff_um2_s, rows.d_eff_sem_um2_s, look.colour, **line)
    set_radius_axis(by_radius, table.pore_radius_um)
    by_radius.set_ylabel(style.D_EFF_LABEL)
    by_radius.set_ylim(bottom=0)
    by_porosity.set(xlabel="porosity", xlim=(0, 1))
    style.letter_panels([by_radius, by_porosity])
    entries = [style.key_entry(look.label, look.colour) for look in looks.values()]
    entries += [
        style.key_entry(label, marker="o" if line == "--" else "", linestyle=line) for label, line in _SWEEPS.values()
    ]
    style.key_above(figure, entries)
    return figure
