"""The ranking, as bars that the browser lays out for any width."""

from html import escape

import pandas as pd

from poreswim.figures.report.markup import D_EFF, with_error
from poreswim.figures.source import closeness
from poreswim.plotting.cases import titled
from poreswim.plotting.style import Look

_INTRODUCTION = f"""<p>The effective diffusivity {D_EFF}, in µm²/s, says how fast swimmers spread. Errors are one
standard error over replicas. An open bar is <em>not diffusive</em>: a longer run may give another value. A hatched
bar is <em>not resolved</em>: the image's voxels decide its value. Each medium has its own scale.</p>"""


def _bar(row: pd.Series, rows: pd.DataFrame, colour: str) -> str:
    name = f"<span>{escape(row.swimmer)}</span>"
    if pd.isna(row.d_eff_um2_s):
        return f"<li>{name}<span>no value</span></li>"
    remarks = ["trapped" if row.trapped else "not diffusive"] * (not row.diffusive)
    remarks += ["not resolved"] * (not row.resolved)
    remarks += closeness(row, rows)
    full = max((rows.d_eff_um2_s + rows.d_eff_sem_um2_s.fillna(0)).max(), 1e-300) / 100
    length, error = max(0, row.d_eff_um2_s) / full, row.d_eff_sem_um2_s / full
    kind = "hatched" if not row.resolved else "filled" if row.diffusive else "open"
    whisker = f'<u style="left:{max(0, length - error):.1f}%;right:{max(0, 100 - length - error):.1f}%"></u>'
    return (
        f"<li>{name}<span>{with_error(row.d_eff_um2_s, row.d_eff_sem_um2_s)}</span>"
        f'<div class="bar"><s class="{kind}" style="width:{length:.1f}%;color:{colour}"></s>{whisker * int(error > 0)}'
        f"</div><small>{escape('; '.join(remarks))}</small></li>"
    )


def bars(ranking: pd.DataFrame, looks: dict[str, Look]) -> str:
    if ranking.empty:
        return "<p>There is nothing to rank, because every sweep varies a parameter.</p>"
    media = [
        f'<div><h3>{escape(titled(medium, rows))}</h3><ol class="ranking">'
        + "".join(_bar(row, rows, looks[row.swimmer].colour) for _, row in rows.iterrows())
        + "</ol></div>"
        for medium, rows in ranking.groupby("medium")
    ]
    return f'{_INTRODUCTION}<div class="media">{"".join(media)}</div>'
