"""Binder: what `call` steps met with, why calls failed, deadlocks, and the traffic by service."""

from collections.abc import Iterator, Sequence

from sim.report.blocks import Block, Paragraph, Table, counted
from sim.report.run import MOST_ROWS, View
from sim.results.binder import Call, Deadlock, Failure, Service
from sim.results.run import Result
from sim.spec.units import KB, SIZE

ORDER = 25
MOST_SERVICES = 6  # beside those that steps called
QUEUED = "queued: waited for a busy pool, or behind an earlier one-way call."
RANK = "A caller in the background is among the first to be killed; `launch` it first."
_WAITS = {
    "lock": "waits for the lock '{}', which is held by",
    "reply": "waits for a reply from {}, which is being served by",
    "pool": "waits for a free thread to serve {}; all are stuck, among them",
}


def blocks(result: Result, view: View) -> Iterator[Block]:
    traffic, calls = result.binder, result.calls
    if calls:
        yield _steps(result, view)
    # The framework calls processes that have just died as a matter of course.
    called = {(call.caller, call.service) for call in calls}
    failures = [
        failure
        for failure in traffic.failures
        if view.full or failure.status != "dead" or (failure.caller, failure.service) in called
    ]
    timed = [(failure.time_s, _failure(failure)) for failure in failures]
    timed += [(call.time_s, _unanswered(call)) for call in calls if len(call.each) < call.count]
    if lines := [line for _, line in sorted(timed, key=lambda pair: pair[0])]:
        hint = [RANK] if _cached_caller_killed(result) else []
        yield Paragraph("\n".join(_some(lines, view) + hint), "Why calls failed")
    for found in traffic.deadlocks if view.full else traffic.deadlocks[:3]:
        yield _deadlock(found)
    if len(traffic.deadlocks) > 3 and not view.full:
        yield Paragraph(f"--full shows all {len(traffic.deadlocks):,} deadlocks.")
    if traffic.services and (calls or failures or view.full):
        yield _services(result, view)


def _cached_caller_killed(result: Result) -> bool:
    cut_short = {call.caller for call in result.calls if len(call.each) < call.count and call.dead}
    return any(k.by == "lmk" and k.oom_adj > 0 and k.process in cut_short for k in result.kills)


def _steps(result: Result, view: View) -> Table:
    apps = {process: app for app, process in result.app_processes.items()}
    calls = result.calls
    shown: Sequence[Call] = calls
    note = ""
    if not view.fits(len(calls)):
        shown = [call for call in calls if call.status != "ok"][:MOST_ROWS] or calls[:MOST_ROWS]
        good = sum(call.status == "ok" for call in calls)
        note = f"{good:,} of {len(calls):,} steps were ok; --full lists them all."
    rows = [
        [
            f"{call.time_s:.1f}",
            apps.get(call.caller, call.caller.rpartition("/")[2]),
            ".".join(filter(None, (call.service, call.method))),
            _sent(call),
            _outcome(call),
            f"{call.queued:,}",
            _ms(max((each.queued_ms or 0 for each in call.each), default=0)),
            _ms(call.duration_ms),
        ]
        for call in shown
    ]
    headers = ["at s", "from", "to", "sent", "result", "queued", "max\nwait", "took"]
    return Table("Calls (ms)", headers, rows, "rllllrrr", note)


def _sent(call: Call) -> str:
    times = f"{call.count:,} x " if call.count > 1 else ""
    how = " one-way" * call.oneway + " ashmem" * call.ashmem
    return f"{times}{SIZE.format(call.size_bytes)}{how}"


def _outcome(call: Call) -> str:
    kinds = ("ok", "failed", "dead", "denied", "unanswered")
    counts = {kind: count for kind in kinds if (count := getattr(call, kind))}
    if len(counts) <= 1:
        return next(iter(counts), call.status)
    return ", ".join(f"{count:,} {kind}" for kind, count in counts.items())


def _failure(failure: Failure) -> str:
    times = f" ({failure.count:,} times)" if failure.count > 1 else ""
    route = f"{failure.caller} to {failure.service}"
    return f"{failure.time_s:.1f} s, {route}{times}: {failure.reason}."


def _unanswered(call: Call) -> str:
    missing = counted(call.count - len(call.each), "call")
    why = "" if call.failure else f"; {call.reason}"
    return f"{call.time_s:.1f} s, {call.caller} to {call.service}: {missing} did not return{why}."


def _some(lines: list[str], view: View) -> list[str]:
    if view.full or len(lines) <= MOST_ROWS // 2:
        return lines
    return [*lines[: MOST_ROWS // 2], f"--full lists all {len(lines):,}."]


def _deadlock(found: Deadlock) -> Paragraph:
    names = [f"{wait.process}, {wait.thread} (tid {wait.tid})" for wait in found.cycle]
    lines = []
    for name, wait in zip(names, found.cycle, strict=True):
        lines += [name, f"  {_WAITS[wait.kind].format(wait.on)}"]
    title = f"Deadlock of {counted(found.threads, 'thread')} at {found.time_s:.1f} s"
    return Paragraph("\n".join([*lines, f"{names[0]} again."]), title)


def _services(result: Result, view: View) -> Table:
    traffic = result.binder
    called = {call.service for call in result.calls}
    shown = [
        service
        for rank, service in enumerate(traffic.services)
        if view.full or rank < MOST_SERVICES or service.name in called or "/" in service.name
    ]
    total = f"{counted(traffic.transactions, 'call')} and {traffic.bytes / KB:,.0f} KB in all"
    more = f"; --full lists all {len(traffic.services)} services" * (shown != [*traffic.services])
    headers = ["service", "calls", "one-\nway", "errors", "KB", "queued"]
    headers += ["mean\nwait", "max\nwait", "mean\nlatency", "max\nlatency"]
    rows = [_service(service) for service in shown]
    return Table(
        "Binder by service (ms)", headers, rows, "l" + 9 * "r", f"{total}{more}.\n{QUEUED}"
    )


def _service(use: Service) -> list[str]:
    counts = use.calls, use.oneway, use.errors, (use.bytes + use.reply_bytes) / KB, use.queued
    times = use.queue_mean_ms, use.queue_max_ms, use.latency_mean_ms, use.latency_max_ms
    return [use.name, *(f"{count:,.0f}" for count in counts), *map(_ms, times)]


def _ms(value: float) -> str:
    return f"{value:,.{int(value < 100)}f}"
