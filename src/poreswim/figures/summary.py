"""The main tables and the settings as one HTML page, because a browser only downloads a CSV file."""

import html
from pathlib import Path
from typing import Any

import yaml

from poreswim.analysis.csv_files import read_table
from poreswim.files import PathLike, whole_file

_HEAD = """<!DOCTYPE html><meta charset="utf-8"><title>poreswim</title>
<style>body {font: 14px sans-serif; margin: 2em} table {border-collapse: collapse}
td, th {border-bottom: 1px solid #ccc; padding: 0.2em 0.6em; text-align: left}</style>"""
_DETAIL = r"pattern|d_eff_(agent|[xyz]|early|late)_.*"


def write_summary(tables: dict[str, PathLike], settings: dict[str, Any], path: PathLike) -> None:
    parts = [_HEAD]
    for file in tables.values():
        table = read_table(file)
        table = table.loc[:, ~table.columns.str.fullmatch(_DETAIL)]
        parts += [f"<h2>{Path(file).name}</h2>", table.to_html(index=False, border=0, na_rep="", float_format="%.4g")]
    parts += [
        "<h2>Settings</h2><p>Defaults included. Bare numbers are in µm, s, K, mPa s and kg/m³.</p>",
        f"<pre>{html.escape(yaml.safe_dump(settings, sort_keys=False, allow_unicode=True))}</pre>",
    ]
    with whole_file(path) as scratch:
        scratch.write_text("\n".join(parts), encoding="utf-8")
