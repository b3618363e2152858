"""Excel's workbooks (.xlsx). Each sheet is read as a table in text would be."""

import csv
import io
import warnings
from collections.abc import Iterator
from pathlib import Path

import openpyxl

from poreswim.support.errors import InputError
from poreswim.tracks.readers.sizes import check_archive

MAX_CELLS = 50_000_000


def sheets_as_text(path: Path) -> Iterator[tuple[str, str]]:
    """The name of each visible sheet that is not empty, and its values with tabs between them."""
    check_archive(path)
    cells = 0
    with path.open("rb") as stream, warnings.catch_warnings(action="ignore"):  # of styles, which are not needed
        for sheet in openpyxl.load_workbook(stream, read_only=True, data_only=True).worksheets:
            if sheet.sheet_state != "visible":
                continue
            sheet.reset_dimensions()  # the stated ones are often wrong
            text = io.StringIO()
            writer = csv.writer(text, delimiter="\t", lineterminator="\n")
            for row in sheet.iter_rows(values_only=True):
                cells += len(row) + 1
                if cells > MAX_CELLS:
                    raise InputError(f"it has over {MAX_CELLS:,} cells, which is the limit. Save the tracks as CSV.")
                writer.writerow(" ".join(cell.split()) if isinstance(cell, str) else cell for cell in row)
            if text.getvalue().strip():
                yield sheet.title, text.getvalue()
