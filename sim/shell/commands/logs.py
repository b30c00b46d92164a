"""logcat, log and dmesg. The phone keeps one ring, which these divide into Android's buffers."""

import re
from collections import deque
from collections.abc import Callable, Iterator

from sim.kernel.log import KEPT, KERNEL_TAG
from sim.results.log import Entry
from sim.shell.call import Call, Usage, command, number
from sim.shell.commands.system import calendar
from sim.shell.streams import Task, Wait, encoded
from sim.spec.units import SECOND

LEVELS = "VDIWEFS"
BUFFERS = ("main", "system", "events", "radio")
LONGEST_ENTRY = 4076  # LOGGER_ENTRY_MAX_PAYLOAD
_EVENT = re.compile("boot_progress_|am_|activity_launch_time|power$")
_SYSTEM_TAGS = ("ActivityManager", "PackageManager", "WindowManager", "Watchdog")
# liblog/logprint.c. Each line of a message gets the prefix, except in `long`.
FORMATS = {
    "brief": "{level}/{tag:<8}({pid:5d}): {line}",
    "process": "{level}({pid:5d}) {line}  ({tag})",
    "tag": "{level}/{tag:<8}: {line}",
    "raw": "{line}",
    "time": "{time} {level}/{tag:<8}({pid:5d}): {line}",
    "threadtime": "{time} {pid:5d} {tid:5d} {level} {tag:<8}: {line}",
    "long": "[ {time} {pid:5d}:{tid:#x} {level}/{tag:<8} ]\n{line}\n",
}


@command("logcat [-c] [-d] [-t N] [-s] [-b BUFFER]... [-v FORMAT] [TAG:LEVEL]...")
def logcat(call: Call) -> Task[None]:
    """Print the log. Over adb it follows, unless -d or -t is given."""
    options = call.options("cdst:T:b:v:")
    buffers = _buffers(call)
    if "c" in options:
        _clear(call, lambda entry: _buffer(call, entry) in buffers)
        return
    if (form := options.get("v", "brief")) not in FORMATS:
        raise Usage(f"no format is called '{form}'; choose from {', '.join(FORMATS)}")
    passes, begun = _filter(call, "s" in options), set[str]()

    def lines(entry: Entry) -> Iterator[str]:
        if (buffer := _buffer(call, entry)) not in buffers:
            return
        if len(buffers) > 1 and buffer not in begun:
            begun.add(buffer)
            yield f"--------- beginning of /dev/log/{buffer}"
        if passes(entry):
            yield from _formatted(entry, form)

    old = [entry for entry in _this_boot(call) if _buffer(call, entry) in buffers]
    if tail := options.get("t") or options.get("T"):
        old = old[-number(tail, 1) :]
    follows = call.shell.live and not {"d", "t"} & {*options}
    yield from _show(call, old, lines, follows)


@command("dmesg [-c] [-w]")
def dmesg(call: Call) -> Task[None]:
    """Print the kernel's log, where the low-memory killer speaks."""
    options = call.options("cw", most=0)

    def lines(entry: Entry) -> Iterator[str]:
        seconds, rest = divmod(entry.time - call.kernel.booted_at, SECOND)
        level = 4 if "victim" in entry.fields else 6
        if entry.tag == KERNEL_TAG:
            yield f"<{level}>[{seconds:5d}.{rest:06d}] {entry.message}"

    old = _this_boot(call)
    if "c" in options:
        _clear(call, lambda entry: entry.tag == KERNEL_TAG)
    yield from _show(call, old, lines, call.shell.live and "w" in options)


@command("log [-p LEVEL] [-t TAG] WORD...")
def log(call: Call) -> None:
    """Write a line to the log."""
    options = call.options("p:t:", 1)
    level, tag = options.get("p", "i")[:1].upper(), options.get("t", "log")[:64]
    if not level or level not in LEVELS[:-1]:
        raise Usage("the level is one of v, d, i, w, e and f")
    if tag == KERNEL_TAG or _EVENT.match(tag):
        raise Usage(f"the tag '{tag}' is the system's own")
    message = encoded(" ".join(call.arguments))[:LONGEST_ENTRY].decode(errors="replace")
    call.phone.log.write(0, 0, level, tag, message, {})


def _show(
    call: Call, old: list[Entry], lines: Callable[[Entry], Iterator[str]], follows: bool
) -> Task[None]:
    """A reader that falls behind loses the oldest entries, as it would on a phone."""
    waiting, out, listeners = deque(old, KEPT), call.io.stdout, call.phone.log.listeners
    if follows:
        listeners.append(waiting.append)
    try:
        while waiting or (follows and not out.broken):
            yield Wait(lambda: (waiting and not out.full) or out.broken)
            for _ in range(min(len(waiting), 50)):
                call.print(*lines(waiting.popleft()))
    finally:
        if follows:
            listeners.remove(waiting.append)


def _formatted(entry: Entry, form: str) -> Iterator[str]:
    time = calendar(entry.time).strftime("%m-%d %H:%M:%S.%f")[:-3]
    for line in [entry.message] if form == "long" else entry.message.split("\n"):
        yield FORMATS[form].format_map(entry._asdict() | {"time": time, "line": line})


def _buffers(call: Call) -> set[str]:
    known = [name for name in BUFFERS if name != "system" or call.rules.system_log]
    asked = {name for option, names in call.given if option == "-b" for name in names.split(",")}
    if unknown := sorted(asked - {*known, "all"}):
        raise Usage(f"no buffer is called '{unknown[0]}'; choose from {', '.join(known)}")
    return {*known} if "all" in asked else asked or {"main", "system"} & {*known}


def _buffer(call: Call, entry: Entry) -> str:
    if entry.tag == KERNEL_TAG:
        return KERNEL_TAG
    if _EVENT.match(entry.tag):
        return "events"
    return "system" if call.rules.system_log and entry.tag in _SYSTEM_TAGS else "main"


def _filter(call: Call, silent: bool) -> Callable[[Entry], bool]:
    least = {"*": LEVELS.index("S") if silent else 0}
    # adb 29 quotes the variable twice, so an empty one arrives as two quotes.
    given = call.arguments or [call.shell.variables.get("ANDROID_LOG_TAGS", "").strip("'")]
    for rule in " ".join(given).replace(",", " ").split():
        tag, colon, level = rule.partition(":")
        level = level[:1].upper() if colon else "D" if tag == "*" else "V"
        if not (tag and level and level in LEVELS):
            raise Usage(f"Invalid filter expression '{rule}'")
        least[tag] = LEVELS.index(level)
    return lambda entry: LEVELS.index(entry.level) >= least.get(entry.tag, least["*"])


def _this_boot(call: Call) -> list[Entry]:
    return [entry for entry in call.phone.log.entries if entry.time >= call.kernel.booted_at]


def _clear(call: Call, unwanted: Callable[[Entry], bool]) -> None:
    entries = call.phone.log.entries
    kept = [entry for entry in entries if not unwanted(entry)]
    entries.clear()
    entries.extend(kept)
