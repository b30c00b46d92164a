"""Finds the table in a usage log: its delimiter, its header, and the columns that matter."""

import csv
import gzip
import io
import re
import zlib
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import islice
from pathlib import Path

from sim.errors import InputError
from sim.spec import files
from sim.spec.units import HOUR, MB, MINUTE, MS, SECOND, SIZE

MOST_BYTES = 128 * MB  # unpacked
MOST_TITLE_LINES = 30
DELIMITERS = "\t;,|"

# Each column's names, without case, spaces or punctuation. An earlier name is preferred.
COLUMNS = {
    "time": ("timestamp", "datetime", "time", "starttime", "start", "when", "elapsed", "seconds"),
    "date": ("date", "day"),
    "app": ("app", "appname", "application", "package", "packagename"),
    "event": ("eventtype", "event"),
    "user": ("userid", "user"),
    "session": ("sessionid", "session"),
    "duration": ("duration",),
    "end": ("endtime", "end", "stoptime", "stop"),
}
_UNITS = {"": None, "s": SECOND, "sec": SECOND, "seconds": SECOND, "ms": MS, "min": MINUTE}
_UNITS |= {"minutes": MINUTE, "h": HOUR, "utc": None}
_COMMENT = re.compile(r"#(?!#+$|N/A$|[A-Z/0]+[!?]$)")  # but not a spreadsheet's error, as #VALUE!


@dataclass(frozen=True)
class Table:
    path: Path
    text: str
    delimiter: str
    start: int  # the header's line, or 0 without one
    width: int
    columns: dict[str, int]
    units: dict[str, int | None]  # as a header such as `time_ms` gives them

    def rows(self) -> Iterator[tuple[int, dict[str, str]]]:
        """Each row's line and its cells by column. Drops comments and repeated headers."""
        header = None
        for line, cells in _rows(self.path, self.text, self.delimiter):
            if line == self.start:
                header = cells
            if line <= self.start or cells == header or _COMMENT.match(cells[0]):
                continue
            if any(cells[self.width :]):
                cause = f"has {len(cells)} cells, and the table {self.width} columns"
                raise InputError.at(f"{self.path}:{line}", cause)
            cells += [""] * (self.width - len(cells))
            yield line, {name: cells[index] for name, index in self.columns.items()}


def parse(data: bytes, path: Path) -> Table:
    text = files.decode(_unpacked(path, data), path)
    tops = {delimiter: _top(path, text, delimiter) for delimiter in DELIMITERS}
    for delimiter, top in tops.items():
        for line, cells in top:
            columns, units = _header(f"{path}:{line}", cells)
            if columns:
                return Table(path, text, delimiter, line, len(cells), columns, units)
    for delimiter, top in tops.items():
        first = next((cells for _, cells in top if not _COMMENT.match(cells[0])), [])
        if len(first) == 2 and first[0][:1].isdecimal():
            return Table(path, text, delimiter, 0, 2, {"time": 0, "app": 1}, {})
    if not tops[","]:
        raise InputError.at(path, "is empty")
    cause = "found no header that names a time column and an app column, such as `time,app`"
    raise InputError.at(f"{path}:{tops[','][0][0]}", cause)


def _unpacked(path: Path, data: bytes) -> bytes:
    if data.startswith(b"PK\x03\x04"):
        raise InputError.at(path, "is a workbook or a zip archive; save the log as CSV")
    if not data.startswith(b"\x1f\x8b"):
        return data
    try:
        data = gzip.GzipFile(fileobj=io.BytesIO(data)).read(MOST_BYTES + 1)
    except (OSError, EOFError, zlib.error) as error:
        raise InputError.at(path, f"is a damaged gzip file: {error}") from None
    if len(data) > MOST_BYTES:
        raise InputError.at(path, f"unpacks to more than the limit of {SIZE.format(MOST_BYTES)}")
    return data


def _rows(
    path: Path, text: str, delimiter: str, strict: bool = True
) -> Iterator[tuple[int, list[str]]]:
    lines = (match[0] for match in re.finditer(".*\n?", text))
    reader = csv.reader(lines, delimiter=delimiter, skipinitialspace=True)
    line = 1
    try:
        for row in reader:
            cells = [" ".join(cell.lstrip("\ufeff").split()) for cell in row]
            if any(cells):
                yield line, cells
            line = reader.line_num + 1
    except csv.Error as error:
        if strict:
            raise InputError.at(f"{path}:{line}", f"is not CSV: {error}") from None


def _top(path: Path, text: str, delimiter: str) -> list[tuple[int, list[str]]]:
    return list(islice(_rows(path, text[:MB], delimiter, strict=False), MOST_TITLE_LINES))


def _header(where: str, cells: list[str]) -> tuple[dict[str, int], dict[str, int | None]]:
    """The columns and their units, or nothing if this row is not the header."""
    words = [re.sub(r"[\W_]", "", cell.lower()) for cell in cells]
    columns, units = {}, {}
    for column, names in COLUMNS.items():
        for name, unit in ((name, unit) for name in names for unit in _UNITS):
            if name + unit in words:
                columns[column], units[column] = words.index(name + unit), _UNITS[unit]
                break
    if "time" not in columns and "date" in columns:
        columns["time"] = columns.pop("date")
    if not ("time" in columns and "app" in columns):
        return {}, {}
    for index in columns.values():
        if words.count(words[index]) > 1:
            raise InputError.at(where, f"two columns are called '{cells[index]}'; rename one")
    return columns, units
