"""Reboots and runtime restarts, and the diagnosis of a boot that failed."""

from collections.abc import Iterator, Sequence

from sim.report.blocks import Block, Paragraph, Table
from sim.report.run import MOST_ROWS, View
from sim.results.boot import Boot, Diagnosis, Incident
from sim.results.run import Result

ORDER = 5
SETTLING_S = 20


def blocks(result: Result, view: View) -> Iterator[Block]:
    boots = result.boots
    if len(boots) > 1:
        yield _boots(boots, view)
    failed = [boot.diagnosis for boot in boots if boot.diagnosis]
    for diagnosis in failed if view.full else failed[-1:]:
        yield from _diagnosis(diagnosis, view)
    if boots and boots[0].phases_s and (view.full or _only_booted(result)):
        yield _phases(boots[0])
    troubled = [service for service in result.services if service.exits or view.full]
    if troubled and (view.full or not failed):
        rows = [[s.name, s.state or "-", str(s.starts), str(s.exits)] for s in troubled]
        title = "Services" if view.full else "Services that exited"
        yield Table(title, ["service", "state", "starts", "exits"], rows, "llrr")


def _only_booted(result: Result) -> bool:
    done = result.boot and result.boot.completed_s
    launches = result.launches or result.failed_launches
    steps = result.calls or result.shell or result.accesses or result.broadcasts or result.pins
    if not done or launches or steps or len(result.boots) > 1:
        return False
    return result.duration_s < done + SETTLING_S


def _boots(boots: Sequence[Boot], view: View) -> Table:
    shown = boots if view.fits(len(boots)) else boots[:MOST_ROWS]
    rows = [[f"{b.started_s:,.1f}", b.kind, _outcome(b), b.cause or ""] for b in shown]
    note = f"--full lists all {len(boots):,}." if len(shown) < len(boots) else ""
    return Table(
        "Boots and runtime restarts", ["at s", "kind", "took s", "why"], rows, "rlrl", note
    )


def _outcome(boot: Boot) -> str:
    if boot.completed_s is not None:
        return f"{boot.completed_s:.1f}"
    return "failed" if boot.failure else "unfinished"


def _phases(boot: Boot) -> Table:
    times = list(boot.phases_s.values())
    rows = [
        [phase, f"{time:.1f}", f"{time - before:.1f}"]
        for (phase, time), before in zip(boot.phases_s.items(), [0.0, *times], strict=False)
    ]
    return Table("Boot phases", ["phase", "at s", "since the last"], rows, "lrr")


def _diagnosis(diagnosis: Diagnosis, view: View) -> Iterator[Block]:
    first = diagnosis.first
    again = f" That happened {first.times} times." if first.times > 1 else ""
    text = f"At {first.time_s:.1f} s, {first.subject} {first.what}.{again}"
    yield Paragraph(text, "First failure")
    if diagnosis.fallout:
        yield _incidents("Only fallout from it", diagnosis.fallout, view)
    waiting: dict[tuple[str, str], list[str]] = {}
    for wait in diagnosis.waits:
        waiting.setdefault((wait.waits_for, wait.why), []).append(wait.process)
    lines = [
        f"{', '.join(names)} wait{'s' * (len(names) == 1)} for {wanted}: {why}."
        for (wanted, why), names in waiting.items()
    ]
    if lines:
        yield Paragraph("\n".join(lines), "Waiting for what nothing provides")
    if diagnosis.unrelated:
        yield _incidents("Other failures, which did not stop the boot", diagnosis.unrelated, view)


def _incidents(title: str, incidents: Sequence[Incident], view: View) -> Table:
    incidents = incidents if view.full else _gathered(incidents)
    shown = incidents if view.fits(len(incidents)) else incidents[:MOST_ROWS]
    rows = [
        [f"{each.time_s:.1f}", str(each.times), f"{each.subject} {each.what}"] for each in shown
    ]
    note = f"--full lists all {len(incidents)}." if len(shown) < len(incidents) else ""
    return Table(title, ["from s", "times", "what"], rows, "rrl", note)


def _gathered(incidents: Sequence[Incident]) -> list[Incident]:
    """One row for a whole process group that was killed together."""
    alike: dict[tuple[str, int], list[Incident]] = {}
    for incident in incidents:
        alike.setdefault((incident.what, incident.times), []).append(incident)
    rows = []
    for first, *others in alike.values():
        if len(others) > 1 and first.what.startswith("was killed:"):
            subject, what = f"{first.subject} and {len(others)} others", "were" + first.what[3:]
            rows.append(first.model_copy(update={"subject": subject, "what": what}))
        else:
            rows += [first, *others]
    return sorted(rows, key=lambda incident: incident.time_s)
