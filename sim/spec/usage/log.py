"""Turns a usage log into moments: which app opens when, and when the screen is on."""

import re
from collections import Counter
from collections.abc import Iterator, Mapping
from functools import lru_cache
from pathlib import Path
from typing import NamedTuple

from sim.errors import InputError, Problem, suggest
from sim.spec import files
from sim.spec.units import MINUTE
from sim.spec.usage import table, times
from sim.spec.usage.moments import Moment

# Both assumed.
SESSION_GAP = 5 * MINUTE  # a longer silence ends a session, unless the log says otherwise
LAST_VISIT = MINUTE  # how long an app stays in front if nothing says
MOST_ROWS = 500_000  # of one user
MOST_PROBLEMS = 20
SKIP, HOME, OTHERS = "skip", "home", "*"

# LSApp's words, and those of Android's UsageEvents, many of which do not say what is in front.
_WORDS = {
    "open": "open opened launch activityresumed movetoforeground",
    "close": "close closed broken activitypaused movetobackground",
    "touch": "userinteraction",
    SKIP: "activitystopped activitydestroyed configurationchange standbybucketchanged "
    "screeninteractive screennoninteractive keyguardshown keyguardhidden shortcutinvocation "
    "foregroundservicestart foregroundservicestop notificationseen notificationinterruption "
    "devicestartup deviceshutdown",
}
EVENTS = {word: event for event, words in _WORDS.items() for word in words.split()}


class Entry(NamedTuple):
    time: int
    event: str
    app: str
    session: str


Rows = list[tuple[int, dict[str, str]]]


def read(
    path: Path, user: str | None, order: times.DateOrder | None, apps: Mapping[str, str]
) -> tuple[Moment, ...]:
    """`apps` leads from each name that the log may use, in lower case, to an app.

    OTHERS stands for all the rest, and if it leads to "" they keep their names.
    """
    return _parse(files.read_bytes(path, table.MOST_BYTES), path, user, order, (*apps.items(),))


@lru_cache(maxsize=1)  # a study loads its scenario once for each variant
def _parse(
    data: bytes,
    path: Path,
    user: str | None,
    order: times.DateOrder | None,
    spellings: tuple[tuple[str, str], ...],
) -> tuple[Moment, ...]:
    found, apps = table.parse(data, path), dict(spellings)
    rows = [one for one in _of_user(found, user) if _event(one[1]) != SKIP]
    if not rows:
        raise InputError.at(path, "opens no app")
    faults = [*_unknown(rows, apps)]
    try:
        starts, lengths = _times(found, rows, order)
    except times.TimeFault as fault:
        faults += [(one.line, str(one)) for one in (fault, *fault.others)]
    problems = [Problem(f"{path}:{line}", cause) for line, cause in sorted(faults)]
    if len(problems) > MOST_PROBLEMS:
        more = Problem(str(path), f"and {len(problems) - MOST_PROBLEMS} more mistakes")
        problems[MOST_PROBLEMS:] = [more]
    if problems:
        raise InputError(*problems)
    timed = list(zip(starts, lengths, (row for _, row in rows), strict=True))
    if starts[0] > starts[-1]:  # newest first, which also orders the rows of one second
        timed.reverse()
    entries = [entry for one in timed for entry in _entries(*one, apps)]
    if not any(entry.event != "close" and entry.app != HOME for entry in entries):
        raise InputError.at(path, "opens no app")
    return tuple(_moments(sorted(entries, key=lambda entry: entry.time)))


def _of_user(found: table.Table, user: str | None) -> Rows:
    users: Counter[str] = Counter()
    rows: Rows = []
    for line, row in found.rows():
        users[row.get("user", "")] += 1
        if row.get("user", "") == (user or next(iter(users))):
            rows.append((line, row))
        if len(rows) > MOST_ROWS:
            raise InputError.at(found.path, f"has more than the limit of {MOST_ROWS:,} rows")
    if user and "user" not in found.columns:
        raise InputError.at(found.path, "has no user column; remove `user`")
    if not users:
        raise InputError.at(found.path, "has a header and no rows")
    if not rows:
        raise InputError.at(found.path, f"has no user '{user}'; {suggest(user, users)}")
    if len(users) > 1 and not user:
        example = users.most_common(1)[0][0]
        cause = f"holds {len(users)} users; choose one, as in `user: {example}`"
        raise InputError.at(found.path, cause)
    return rows


def _unknown(rows: Rows, apps: Mapping[str, str]) -> Iterator[tuple[int, str]]:
    """Each unknown word once, at its first line."""
    seen = {*apps}
    for line, row in rows:
        name, event = _name(row, apps), row.get("event")
        if not name:
            yield line, "names no app"
        elif name not in seen and OTHERS not in apps:
            seen.add(name)
            known = [word for word in apps if "." not in word]
            hint = suggest(name, known) if len(seen) < len(apps) + MOST_PROBLEMS else ""
            cause = f"unknown app '{row['app'][:60]}' (`names` can map it); {hint}"
            yield line, cause
        if event is not None and _event(row) is None and f"event {event}" not in seen:
            seen.add(f"event {event}")
            cause = f"unknown event '{event[:60]}'; use Opened, Closed, User Interaction or Broken"
            yield line, cause


def key(name: str) -> str:
    return " ".join(name.lower().split())


def _name(row: dict[str, str], apps: Mapping[str, str]) -> str:
    """A component, such as com.android.browser/.BrowserActivity, stands for its package."""
    name = key(row["app"])
    component = re.fullmatch(r"(\w+(?:\.\w+)+)/[\w.$]+", name)
    return component[1] if component and name not in apps else name


def _event(row: dict[str, str]) -> str | None:
    return EVENTS.get(re.sub(r"[\W_]", "", row.get("event", "open").lower()))


def _times(
    found: table.Table, rows: Rows, order: times.DateOrder | None
) -> tuple[list[int], list[int | None]]:
    """When each row starts, and how long it lasts if its `duration` or its `end` says."""
    starts = [(line, _stamp(row, "time")) for line, row in rows]
    ends = [(line, _stamp(row, "end")) for line, row in rows if row.get("end")]
    durations = [(line, row["duration"]) for line, row in rows if row.get("duration")]
    if durations:
        ends = []
    began, lengths = times.visits(starts, ends, order, found.units.get("time"), found.delimiter)
    lengths |= times.durations(durations, found.units.get("duration"), found.delimiter)
    return began, [lengths.get(line) for line, _ in rows]


def _stamp(row: dict[str, str], column: str) -> str:
    """A date column goes with the time column, unless that holds a date or Unix time itself."""
    text = row[column]
    whole = "date" not in row or re.match(r"[^:]*[/a-zA-Z-].*:|\d+\.\d+\.\d+ |\d{9}", text)
    return text if whole else f"{row['date']} {text}".strip()


def _entries(
    time: int, length: int | None, row: dict[str, str], apps: Mapping[str, str]
) -> Iterator[Entry]:
    name, event = _name(row, apps), _event(row)
    app = apps.get(name) or apps[OTHERS] or name
    if app != SKIP and event:
        yield Entry(time, event, app, row.get("session", ""))
        if length is not None and event == "open":
            yield Entry(time + length, "close", app, row.get("session", ""))


def _moments(entries: list[Entry]) -> Iterator[Moment]:
    front = None  # an app or the home screen, while the screen is on
    for entry, following in zip(entries, [*entries[1:], None], strict=True):
        time, app = entry.time, entry.app
        if entry.event != "close" and front is None:
            yield Moment(time, "wake")
            front = HOME
        if front not in (None, HOME) and _goes_home(entry, front):
            yield Moment(time, "home")
            front = HOME
        if entry.event != "close" and app not in (front, HOME):
            yield Moment(time, "open", app)
            front = app
        if front is not None and _ends_session(entry, following, front):
            stay = 0 if front == HOME else LAST_VISIT
            end = min(time + stay, following.time) if following else time + stay
            yield from [Moment(end, "home")] * (front != HOME)
            yield Moment(end, "lock")
            front = None


def _goes_home(entry: Entry, front: str | None) -> bool:
    """To open the app that is in front, the user must have left it."""
    if entry.app == HOME:
        return entry.event != "close"
    return entry.app == front and entry.event != "touch"


def _ends_session(entry: Entry, following: Entry | None, front: str) -> bool:
    if following is None:
        return True
    if following.event == "close" and following.app == front:
        return False
    if entry.session and following.session:
        return entry.session != following.session
    return following.time - entry.time > (LAST_VISIT if front == HOME else SESSION_GAP)
