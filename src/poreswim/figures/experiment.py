"""Each experiment's MSD beside those of the swimmers simulated in its medium."""

from matplotlib.figure import Figure

from poreswim.figures.source import Source
from poreswim.plotting import style

MOST_IN_A_ROW = 4


def draw(source: Source) -> Figure:
    """Return the figure of the measured MSDs beside each swimmer's."""
    table = source.table("experiment")
    key = list(table.columns[3 : table.columns.get_loc("measure")])
    table = table.assign(lag=table.measure.str.extract(r"^msd_(.*)s_um2$")[0].astype(float)).dropna(subset="lag")
    for column in key:
        varies = table.groupby("swimmer")[column].transform("nunique") > 1
        table.loc[varies, "swimmer"] += [f", {column} = {value:g}" for value in table[column][varies]]
    looks, media = style.looks_of(table.swimmer), table.drop_duplicates(["medium", "swimmer", "lag"]).groupby("medium")
    columns = min(len(media), MOST_IN_A_ROW)
    rows = -(-len(media) // columns)
    width = style.TWO_COLUMNS if columns > 1 else style.ONE_COLUMN
    figure, grid = style.new_figure(
        width,
        2.9 * rows + 0.3,
        nrows=2 * rows,
        ncols=columns,
        squeeze=False,
        sharex=True,
        sharey="row",
        height_ratios=(2, 1) * rows,
    )
    for spare in range(len(media), rows * columns):
        for axes in grid[-2:, spare % columns]:
            axes.remove()
    for at, (medium, own) in enumerate(media):
        curves, ratios = grid[2 * (at // columns) : 2 * (at // columns) + 2, at % columns]
        measured = own.drop_duplicates("lag")
        curves.errorbar(measured.lag, measured.measured, measured.measured_sem, fmt="o", color="black", ms=2.5, lw=0.7)
        error = measured.measured_sem / measured.measured
        ratios.fill_between(measured.lag, 1 - error, 1 + error, color="#CCCCCC", linewidth=0)
        ratios.axhline(1, color=style.GREY, linewidth=0.5)
        for name, each in own.groupby("swimmer"):
            curves.plot(each.lag, each.simulated, color=looks[name].colour)
            style.draw_band(ratios, each.lag, each.ratio, each.simulated_sem / each.measured, looks[name].colour)
        curves.set(xscale="log", yscale="log", title=style.plain(medium))
        ratios.set_xlabel("lag (s)")
        if at % columns == 0:
            curves.set_ylabel("MSD (µm²)")
            ratios.set_ylabel("simulated over\nmeasured")
    entries = [
        style.key_entry("measured", "black", "o", ""),
        *(style.key_entry(look.label, look.colour) for look in looks.values()),
    ]
    style.key_above(figure, entries)
    return figure
