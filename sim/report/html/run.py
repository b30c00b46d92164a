"""The page of one run: its findings, its charts, and then every table of the full report."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import replace

from sim.report.blocks import Block, Table, counted, mb
from sim.report.html import boot, launches, lifelines, memory, ram
from sim.report.html.clock import Clock
from sim.report.html.figures import Chart, Fold, Page, Section
from sim.report.run import MOST_ROWS, View, blocks
from sim.report.sections import answer, steps
from sim.report.sections import boot as boot_tables
from sim.report.sections import memory as memory_tables
from sim.results.run import Result

CROWD = 80  # launches and kills


def page(result: Result, view: View) -> Page:
    clock = Clock(0, result.duration_s)
    panels = [
        *ram.panels(result, clock),
        *[lifelines.panel(result, clock)] * bool(result.lifelines),
    ]
    events = len(result.launches) + len(result.kills)
    unbooted = any(attempt.failure for attempt in result.boots)
    booting = Section("Boot", list(boot.parts(result)) if result.boots else [])
    trouble = list(_trouble(result, unbooted))
    sections = [
        Section("What went wrong", trouble),
        *[booting] * unbooted,
        Section("Timeline", [Chart(panels, clock.axes(), events > CROWD)]),
        Section("Memory", list(memory.parts(result, view))),
        Section("Launch time", list(launches.parts(result)) if result.launches else []),
        *[booting] * (not unbooted),
        Section("Tables", list(_tables(result, trouble))),
    ]
    changes = "".join(f", {key}={value}" for key, value in result.settings.items())
    return Page(
        f"{result.scenario} on {result.profile}",
        f"Android {result.android}, seed {result.seed}{changes}",
        list(_findings(result)),
        [section for section in sections if section.parts],
        troubled=unbooted or not result.ok,
    )


def _findings(result: Result) -> Iterator[str]:
    yield from answer.findings(result)
    for process, count in Counter(kill.process for kill in result.kills).most_common(1):
        if count > 1:
            victim = lifelines.label(result, process)
            yield f"The most frequent victim was {victim}, {count:,} times."
    yield from launches.finding(result.launches)
    if result.anrs:
        names = ", ".join(dict.fromkeys(anr.process for anr in result.anrs))
        yield f"Stopped responding: {names}."
    if result.binder.deadlocks:
        yield f"Binder had {counted(len(result.binder.deadlocks), 'deadlock')}."
    end = result.snapshots[-1]
    if end.saved_by_sharing_kb >= 1024:
        rss = sum(process.rss_kb for process in end.processes)
        yield (
            f"At the end, {counted(len(end.processes), 'process', 'processes')} fit {mb(rss)} MB "
            f"into {mb(rss - end.saved_by_sharing_kb)} MB by sharing pages."
        )


def _trouble(result: Result, unbooted: bool) -> Iterator[Block]:
    if unbooted:
        yield from boot_tables.blocks(result, View())
    if not all(check.ok for check in result.expectations):
        yield next(steps.blocks(result, View()))


def _tables(result: Result, shown: Sequence[Block]) -> Iterator[Fold]:
    """What the terminal would say unasked stands open, unless it is long or has a chart."""
    full = View(full=True)
    drawn = [*shown, *answer.blocks(result, full), *memory_tables.blocks(result, full)]
    usual = {block.title for block in blocks(result, View())} - {"Launches (ms)", "Boot phases"}
    groups: list[list[Block]] = []
    for block in blocks(result, full):
        if block in drawn:
            continue
        if block.title or not groups:
            groups.append([])
        groups[-1].append(block)
    for first, *others in groups:
        brief = not isinstance(first, Table) or len(first.rows) <= MOST_ROWS
        untitled = replace(first, title="")
        yield Fold(first.title or "More", [untitled, *others], brief and first.title in usual)
