"""A log's column of times, in the spellings that loggers and spreadsheets write.

The column is read as a whole, since one row often settles how another is meant.
"""

import re
from collections.abc import Callable, Sequence
from datetime import date
from itertools import pairwise
from statistics import median
from typing import Literal, TypeVar

from sim.spec.units import DAY, HOUR, MINUTE, MS, SECOND, TIME

DateOrder = Literal["day-first", "month-first"]
T = TypeVar("T")
Cell = tuple[int, str]  # a line's number, and the text there

_MONTHS = "january february march april may june july august september october november december"
_CLOCK = re.compile(
    r"(?:^|[\s,]+(?:at\s)?|(?<=\d)[t_])(\d{1,3}):(\d\d)(?::(\d\d)(?:[.,](\d+))?)?"
    r"\s*(?:([ap])\.?m\.?)?\s*(z|utc|gmt)?\s*(?:([+-])(\d\d?):?(\d\d)?)?$"
)
_COMPACT = re.compile(r"((?:19|20)\d\d)(\d\d)(\d\d)[t_ ]?(\d\d)(\d\d)(\d\d)(z?)")
_WEEKDAY = re.compile(r"^(mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,?\s+")
_ZONE_NAME = re.compile(r"(?<=[\dM]) (?!GMT)([A-Z]{2,4}T)(?= \d{4}$|$)")
_NUMBER = re.compile(r"\d[\d.,' ]{0,30}([eE][+-]?\d\d?)?")
_GROUPED = re.compile(r"[1-9]\d{0,2}[.,]\d{3}")  # thousands, or three decimal places
_SPREADSHEET_DAYS = range(30_000, 60_000)  # since 1900: the years 1982 to 2064
_KINDS = {
    "number": "a bare number",
    "span": "a time with a unit",
    "clock": "a time with no date",
    "local": "a date with no time zone",
    "zoned": "a date with a time zone",
}


class TimeFault(ValueError):
    def __init__(self, cell: Cell, cause: str) -> None:
        super().__init__(f"'{cell[1][:60]}' {cause}")
        self.line = cell[0]
        self.others: list[TimeFault] = []  # further down the column


def visits(
    starts: Sequence[Cell],
    ends: Sequence[Cell],
    order: DateOrder | None,
    unit: int | None,
    delimiter: str,
) -> tuple[list[int], dict[int, int]]:
    """Each start, in microseconds since the earliest, and by line the length of those that end.

    `unit` is what the header says that bare numbers count.
    """
    times = _read([*starts, *ends], len(starts), order, unit, delimiter)
    began = {line: time for (line, _), time in zip(starts, times, strict=False)}
    lengths = {}
    for cell, end in zip(ends, times[len(starts) :], strict=True):
        lengths[cell[0]] = end - began[cell[0]]
        if end < began[cell[0]]:
            raise TimeFault(cell, "is before the row's start; past midnight, give it its date")
    return times[: len(starts)], lengths


def durations(cells: Sequence[Cell], unit: int | None, delimiter: str) -> dict[int, int]:
    """By line. Bare numbers are seconds, unless the header gives a `unit`."""
    if all(_is_number(text) for _, text in cells):
        spans = [round(value * (unit or SECOND)) for value in _numbers(cells, delimiter)]
    else:
        spans = _each(_span, cells)
    return {line: span for (line, _), span in zip(cells, spans, strict=True)}


def _read(
    cells: Sequence[Cell], ordered: int, order: DateOrder | None, unit: int | None, delimiter: str
) -> list[int]:
    """The first `ordered` cells are one column, from top to bottom."""
    cells = _without_zone_name(cells)
    kinds = _each(_kind, cells)
    if "span" in kinds:  # which 0 is too
        kinds = ["span" if cell[1] == "0" else k for cell, k in zip(cells, kinds, strict=True)]
    kind = kinds[0]
    for cell, other in zip(cells, kinds, strict=True):
        if other != kind:
            cause = f"is {_KINDS[other]}, and line {cells[0][0]} has {_KINDS[kind]}; use one form"
            raise TimeFault(cell, cause)
    if kind == "number":
        times = _counted(_numbers(cells, delimiter), unit)
    elif kind == "span":
        times = _each(_span, cells)
    elif kind == "clock":
        times = _of_one_day(cells[:ordered]) + [_split(cell)[1] for cell in cells[ordered:]]
    else:
        times = _dated(cells, order)
    return _from_zero(times)


def _without_zone_name(cells: Sequence[Cell]) -> list[Cell]:
    """A name such as CST means several zones, but one zone throughout moves nothing."""
    named = [(cell, match[1]) for cell in cells if (match := _ZONE_NAME.search(cell[1]))]
    for cell, name in named:
        if name != named[0][1]:
            cause = f"is ambiguous beside {named[0][1]} above; write zones as offsets, like +01:00"
            raise TimeFault(cell, cause)
    return [(line, _ZONE_NAME.sub("", text)) for line, text in cells] if named else [*cells]


def _numbers(cells: Sequence[Cell], delimiter: str) -> list[float]:
    """With a decimal point or a decimal comma, and with or without marks between thousands."""
    point = next(filter(None, (_decimal_mark(text) for _, text in cells)), None)
    for cell in cells if point is None else ():
        if _GROUPED.fullmatch(cell[1]) and ("," in cell[1] or delimiter == ";"):
            cause = "is ambiguous: thousands or decimals? Save numbers without a thousands mark"
            raise TimeFault(cell, cause)
    return [_number(cell, point or ".") for cell in cells]


def _is_number(text: str) -> bool:
    return bool(_NUMBER.fullmatch(text)) and not re.fullmatch(r"\d\d?\.\d\d?\.\d+( .*)?", text)


def _span(cell: Cell) -> int:
    """A length of time: `90s`, `1m 30s` or `0:01:30`."""
    if cell[1].count(":") == 1:
        raise TimeFault(cell, "is ambiguous: hours or minutes? Write it like 0:01:30 or 90s")
    if ":" in cell[1]:
        day, time, _ = _split(cell)
        if not day:
            return time
    if _is_number(cell[1]) and cell[1] != "0":
        raise TimeFault(cell, "has no unit, though other rows have one")
    parts = re.split(r"(?<=[a-z])[ ,]*(?=\d)", re.sub(r"m\b|m(?=\d)", "min", cell[1].lower()))
    try:
        return sum(map(TIME.parse, parts))
    except ValueError:
        raise TimeFault(cell, "is not a time; write it like 2024-03-31 08:15:00 or 90s") from None


def _each(read_one: Callable[[Cell], T], cells: Sequence[Cell]) -> list[T]:
    values, faults = [], []
    for cell in cells:
        try:
            values.append(read_one(cell))
        except TimeFault as fault:
            faults.append(fault.with_traceback(None))
    if faults:
        faults[0].others = faults[1:]
        raise faults[0]
    return values


def _decimal_mark(text: str) -> str | None:
    marks = re.findall("[.,]", text)
    if not marks or _GROUPED.fullmatch(text):
        return None
    return marks[-1] if marks.count(marks[-1]) == 1 else ".,".replace(marks[-1], "")


def _number(cell: Cell, point: str) -> float:
    digits, _, power = cell[1].lower().partition("e")
    whole, _, part = digits.partition(point)
    if int(power or 0) > max(len(part), 6):
        raise TimeFault(cell, "has lost its last digits; format the column as a plain number")
    if not re.fullmatch(r"\d+|\d{1,3}([.,' ]\d{3})+", whole) or not re.fullmatch(r"\d*", part):
        raise TimeFault(cell, f"is not a number with '{point}' before its decimals, as others are")
    return float(re.sub(r"\D", "", whole) + f".{part}e{power or 0}")


def _kind(cell: Cell) -> str:
    if _is_number(cell[1]) and not _COMPACT.fullmatch(cell[1]):
        return "number"
    if re.fullmatch(r"([\d.]+ ?[^\W\d]+ ?){1,4}", cell[1]):
        return "span"
    day, _, zone = _split(cell)
    return "clock" if not day else "local" if zone is None else "zoned"


def _counted(values: list[float], unit: int | None) -> list[int]:
    """Seconds, unless their size shows Unix time in finer units, or a spreadsheet's days."""
    least, gaps = min(values), [b - a for a, b in pairwise(sorted(values))]
    if unit is None and int(least) in _SPREADSHEET_DAYS and gaps and median(gaps) < 1:
        return [round((value - least) * (DAY // SECOND)) * SECOND for value in values]
    scale = unit or (
        1e-3 if least > 1e17 else 1 if least > 1e14 else MS if least > 1e11 else SECOND
    )
    return [round((value - least) * scale) for value in values]


def _of_one_day(cells: Sequence[Cell]) -> list[int]:
    times = [_split(cell)[1] for cell in cells]
    newest_first = times == sorted(times, reverse=True) and times[0] - times[-1] < 12 * HOUR
    for cell, (before, time) in zip(cells[1:], pairwise(times), strict=True):
        if time < before and not newest_first:
            raise TimeFault(cell, "is ambiguous: the same day or the next? Add dates to the log")
    return times


def _dated(cells: Sequence[Cell], order: DateOrder | None) -> list[int]:
    """Both orders of day and month are tried, and may not give different logs."""
    parts = [_split(cell) for cell in cells]
    readings, faults = [], []
    for day_first in (order == "day-first",) if order else (True, False):
        try:
            readings.append(
                [
                    _day(cell, day, day_first, bool(order)) * DAY + time - (zone or 0)
                    for cell, (day, time, zone) in zip(cells, parts, strict=True)
                ]
            )
        except TimeFault as fault:
            faults.append(fault)
    if not readings:
        raise max(faults, key=lambda fault: fault.line)
    if _from_zero(readings[0]) != _from_zero(readings[-1]):
        cell = next(c for c, *both in zip(cells, *readings, strict=True) if both[0] != both[1])
        raise TimeFault(cell, "is ambiguous; add `dates: day-first` or `dates: month-first`")
    return readings[0]


def _split(cell: Cell) -> tuple[str, int, int | None]:
    """The date's text, the time of day, and the zone's offset."""
    text = cell[1].lower()
    if compact := _COMPACT.fullmatch(text):
        text = compact.expand(r"\1-\2-\3 \4:\5:\6\7")
    text = re.sub(r"(?<=/\d{4}):", " ", text)  # as web servers write it
    text = re.sub(r"(?<=\d) (\d\d?)\.(\d\d)\.(\d\d)$", r" \1:\2:\3", text)  # as in Finland
    text = re.sub(r"( \d\d:\d\d:\d\d(?: utc| gmt)?)( \d{4})$", r"\2\1", text)  # as `date` prints it
    match = _CLOCK.search(text) if len(text) < 80 else None
    if not match:
        raise TimeFault(cell, "is not a time; write it like 2024-03-31 08:15:00, or in seconds")
    day, half = _WEEKDAY.sub("", text[: match.start()]), match[5]
    hour, minute, second = (int(part or 0) for part in match.group(1, 2, 3))
    if minute > 59 or second > 60 or (half and not 1 <= hour <= 12) or (day and hour > 24):
        raise TimeFault(cell, "is not a time of day")
    hour = hour % 12 + 12 * (half == "p") if half else hour
    time = hour * HOUR + minute * MINUTE + round(float(f"{second}.{match[4] or 0}") * SECOND)
    zone = 0 if match[6] else None
    if match[7]:
        zone = int(match[7] + "1") * (int(match[8]) * HOUR + int(match[9] or 0) * MINUTE)
    return day, time, zone


def _day(cell: Cell, text: str, day_first: bool, told: bool) -> int:
    if re.fullmatch(r"\d{1,5}", text):  # a count of days, as a spreadsheet's bare dates are
        return int(text)
    if re.fullmatch(r"\d{8}", text):
        text = f"{text[:4]}-{text[4:6]}-{text[6:]}"
    words = re.findall(r"\d+|[a-z]+", re.sub(r"(?<=\d)(st|nd|rd|th)\b|\bof\b", "", text))
    named = [
        number
        for number, name in enumerate(_MONTHS.split(), 1)
        if any(len(word) > 2 and name.startswith(word) for word in words)
    ]
    digits = [word for word in words if word.isdecimal()]
    if len(words) == len(digits) + len(named) == 2:
        raise TimeFault(cell, "has no year; write it like 2024-03-31 08:15:00 (logcat -v year)")
    if len(words) != 3 or len(digits) + len(named) != 3 or len(named) > 1:
        raise TimeFault(cell, "is not a date; write it like 2024-03-31 08:15:00")
    if len(digits[0]) == 4:
        year, month, day = int(digits[0]), [*named, int(digits[1])][0], int(digits[-1])
    else:
        day, month, year = int(digits[0]), [*named, int(digits[1])][0], int(digits[-1])
        # Nobody writes the month first with dots.
        if not named and not day_first and (told or "." not in text):
            day, month = month, day
    try:
        return date(year + 2000 * (year < 100), month, day).toordinal()
    except (ValueError, OverflowError):
        raise TimeFault(cell, "is not in the calendar, if read as the other rows are") from None


def _from_zero(times: list[int]) -> list[int]:
    least = min(times)
    return [time - least for time in times]
