"""Activities started for a result, ANRs, service restarts, broadcasts and low-memory warnings."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence

from sim.report.blocks import Block, Paragraph, Table, counted
from sim.report.run import View
from sim.results.activity import ActivityResult, Anr, Broadcast, ServiceRestart
from sim.results.run import Result

ORDER = 25
MOST_DELAYS = 6  # listed for one service
MOST_ANRS = 6  # told in full


def blocks(result: Result, view: View) -> Iterator[Block]:
    if result.activity_results:
        yield from _results(result, view)
    if result.anrs:
        yield _anrs(result.anrs, view)
    if result.service_restarts:
        yield _restarts(result.service_restarts, view)
    if result.broadcasts:
        yield _broadcasts(result.broadcasts, view)
    if view.full and result.low_memory:
        lines = [f"At {w.time_s:.1f} s: {', '.join(w.processes)}." for w in result.low_memory]
        yield Paragraph("\n".join(lines), "onLowMemory, once no cached process was left")


def _results(result: Result, view: View) -> Iterator[Block]:
    results, names = result.activity_results, {p: a for a, p in result.app_processes.items()}
    groups: defaultdict[tuple[str, str], list[ActivityResult]] = defaultdict(list)
    for each in results:
        groups[each.caller, each.callee].append(each)
    lines = []
    for (caller, callee), group in groups.items():
        killed = sum(each.caller_killed for each in group)
        waits = counted(len(group), "wait")
        lines.append(f"{caller} was killed in {killed} of {waits} for {callee}.")
        spared = [each for each in group if not each.caller_killed]
        if others := Counter(names.get(p, p) for each in spared for p in each.killed):
            lines.append(f"When it survived, these were killed instead: {_tally(others)}.")
    yield Paragraph("\n".join(lines), "Activities started for a result")
    if view.fits(len(results)):
        rows = [
            [
                f"{each.time_s:.1f}",
                each.caller,
                each.callee,
                str(each.caller_adj),
                "killed" if each.caller_killed else "survived",
                "delivered" if each.delivered else "cancelled",
                "" if each.return_ms is None else f"{each.return_ms:,.0f}",
            ]
            for each in results
        ]
        headers = ["at s", "caller", "callee", "worst\nadj", "process", "result", "return\nms"]
        yield Table("", headers, rows, "rllrllr")


def _tally(counts: Counter[str]) -> str:
    return ", ".join(f"{name} ({n})" if n > 1 else name for name, n in counts.most_common())


def _anrs(anrs: Sequence[Anr], view: View) -> Block:
    if len(anrs) > MOST_ANRS and not view.full:
        counts = Counter((anr.process, anr.kind, anr.main_thread) for anr in anrs)
        rows = [[*key, f"{count:,}"] for key, count in counts.most_common()]
        headers = ["process", "kind", "main thread", "times"]
        return Table("Not responding", headers, rows, "lllr", "--full lists each one.")
    lines = [
        f"{anr.process}, at {anr.time_s:.1f} s: {anr.reason}. Its main thread was "
        f"{anr.main_thread}. {'It was killed.' if anr.killed else 'The user waited.'}"
        for anr in anrs
    ]
    return Paragraph("\n".join(lines), "Not responding")


def _restarts(restarts: Sequence[ServiceRestart], view: View) -> Table:
    delays: defaultdict[str, list[str]] = defaultdict(list)
    for restart in restarts:
        delay = restart.delay_s
        delays[restart.service].append("never" if delay is None else f"{delay:.0f}")
    rows = []
    for service, each in delays.items():
        shown = each if view.full or len(each) <= MOST_DELAYS else ["...", *each[-MOST_DELAYS:]]
        rows.append([service, f"{len(each):,}", ", ".join(shown)])
    headers = ["service", "deaths", "restart set for (s)"]
    return Table("Services that lost their process", headers, rows, "lrl")


def _broadcasts(broadcasts: Sequence[Broadcast], view: View) -> Table:
    if view.fits(len(broadcasts)):
        rows = [
            [
                f"{each.time_s:.1f}",
                each.action,
                f"{each.duration_ms:,.0f}",
                str(len(each.finished)),
                ", ".join(each.skipped),
            ]
            for each in broadcasts
        ]
        return Table("Broadcasts", ["at s", "action", "ms", "finished", "skipped"], rows, "rlrrl")
    groups: defaultdict[str, list[Broadcast]] = defaultdict(list)
    for each in broadcasts:
        groups[each.action].append(each)
    rows = [
        [
            action,
            f"{len(group):,}",
            f"{max(each.duration_ms for each in group):,.0f}",
            f"{sum(len(each.skipped) for each in group):,}",
        ]
        for action, group in groups.items()
    ]
    headers = ["action", "sent", "worst ms", "receivers skipped"]
    return Table("Broadcasts", headers, rows, "lrrr", "--full lists each one.")
