"""Rows as CSV."""

import csv
import io
from collections.abc import Mapping, Sequence

from sim.report.blocks import printable


def render(rows: Sequence[Mapping[str, object]], columns: Sequence[str] = ()) -> str:
    """`columns` gives an empty table its header."""
    names = list(dict.fromkeys(key for row in rows for key in row)) or columns
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    writer.writerow(map(_cell, names))
    writer.writerows([_cell(row.get(name)) for name in names] for row in rows)
    return text.getvalue()


def _cell(value: object) -> object:
    if isinstance(value, bool):
        return str(value).lower()
    if not isinstance(value, str):
        return value
    # A spreadsheet would run text that opens like a formula; the apostrophe keeps it text.
    text = printable(value)
    return f"'{text}" if text.lstrip().startswith(("=", "+", "-", "@")) else text
