"""The report of `droidsim rc`: the verdict, each finding as a compiler prints it, and the rest."""

from collections import Counter
from collections.abc import Iterator
from textwrap import fill

from sim.report.blocks import Block, Paragraph, Table, counted
from sim.results.rc import RcDiagnostic, RcReport, RcService

WIDTH = 80


def blocks(report: RcReport, full: bool) -> Iterator[Block]:
    title = f"Android {report.android}'s init on {counted(len(report.files), 'file')}"
    yield Paragraph("\n".join(_verdict(report)), title)
    if report.diagnostics:
        yield Paragraph("\n".join(map(_finding, report.diagnostics)), verbatim=True)
    if report.services:
        rows = [
            [service.name, service.user, _flags(service), service.started_by or "nothing"]
            for service in report.services
        ]
        note = "" if full else "--full also lists the actions, imports and properties."
        yield Table("Services", ["name", "user", "flags", "started by"], rows, "llll", note)
    if full or not report.services:
        yield from _the_rest(report)


def _verdict(report: RcReport) -> Iterator[str]:
    if errors := report.errors_by_release:
        each = ", ".join(f"{count} in {name}" for name, count in errors.items())
        yield f"Android {report.android} fits best; --android chooses another. Errors: {each}."
    commands = sum(len(action.commands) for action in report.actions)
    kept = [
        counted(len(report.services), "service"),
        f"{counted(len(report.actions), 'action')} with {counted(commands, 'command')}",
        counted(len(report.imports), "import"),
        *([counted(len(report.properties), "property", "properties")] if report.properties else []),
    ]
    yield f"Kept: {', '.join(kept)}."
    found = Counter(diagnostic.severity for diagnostic in report.diagnostics)
    yield f"Found: {counted(found['error'], 'error')}, {counted(found['warning'], 'warning')}."


def _finding(diagnostic: RcDiagnostic) -> str:
    """The place stays in one piece, so that an editor can jump to it."""
    text = f"{diagnostic.message}. {diagnostic.fix}"
    body = fill(
        text, WIDTH, initial_indent="    ", subsequent_indent="    ", break_on_hyphens=False
    )
    return f"{diagnostic.file}:{diagnostic.line}: {diagnostic.severity}:\n{body}"


def _flags(service: RcService) -> str:
    return " ".join(flag for flag in ("critical", "disabled", "oneshot") if getattr(service, flag))


def _the_rest(report: RcReport) -> Iterator[Block]:
    if report.actions:
        rows = [[a.trigger, str(len(a.commands)), f"{a.file}:{a.line}"] for a in report.actions]
        yield Table("Actions", ["trigger", "commands", "at"], rows, "lrl")
    if report.imports:
        rows = [[each.path, "\n".join(each.files) or "nothing"] for each in report.imports]
        yield Table("Imports", ["path", "led to"], rows, "ll")
    if report.properties:
        yield Table("Properties", ["name", "value"], list(report.properties.items()), "ll")
