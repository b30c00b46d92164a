"""Checks rc and .prop files without booting, with the reader that a boot uses."""

import gc
from collections.abc import Container, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from sim.errors import InputError
from sim.init.checks import Checks, follow_import_commands
from sim.init.properties import Properties
from sim.init.ramdisk import in_load_order
from sim.init.reader import Reader, is_prop
from sim.init.script import Diagnostic, Service, Where
from sim.results.rc import RcAction, RcDiagnostic, RcImport, RcReport, RcService
from sim.spec.rc import DIALECTS


@dataclass(frozen=True)
class Sources:
    paths: Sequence[Path]
    root: Path | None
    properties: Mapping[str, str]  # known before any file is read


class Verdict:
    """One release's reading of the files."""

    def __init__(self, sources: Sources, android: str) -> None:
        self.android, self.properties = android, Properties(DIALECTS[android])
        reader = Reader(
            DIALECTS[android],
            sources.root,
            lambda name: sources.properties.get(name) or self.properties.get(name),
        )
        script = self.script = reader.script
        for path in in_load_order(sources.paths):
            for name, value, where in reader.settings(path):
                if (refusal := self.properties.refusal(name, value)) is None:
                    self.properties.store(name, value)
                elif name not in self.properties.values or not name.startswith("ro."):
                    script.error(where, f"the line is dropped: {refusal}", "Change or delete it.")
                elif value != self.properties.get(name):
                    script.warn(where, f"the line is dropped: {refusal}", "Edit the first one.")
        reader.read([path for path in sources.paths if not is_prop(path)])
        follow_import_commands(reader)
        self.checks = Checks(reader)
        self.checks.run()

    @property
    def diagnostics(self) -> list[Diagnostic]:
        order = {file: n for n, file in enumerate(dict.fromkeys(self.script.files))}
        return sorted(self.script.diagnostics, key=lambda d: (order[d.where.file], d.where.line))

    @property
    def errors(self) -> int:
        return sum(diagnostic.severity == "error" for diagnostic in self.script.diagnostics)

    @property
    def misfit(self) -> int:
        return self.misfit_in(set(self.script.files))

    def misfit_in(self, files: Container[str]) -> int:
        found = (each for each in self.script.diagnostics if each.where.file in files)
        return sum((each.severity == "error") + each.misfit for each in found)


def best_fit(verdicts: Sequence[Verdict]) -> Verdict:
    """The release that loses the least of the files; of several, the first.

    Files that all of them read count first, or a release would gain by missing a faulty import.
    """
    common = set.intersection(*(set(verdict.script.files) for verdict in verdicts))
    return min(verdicts, key=lambda verdict: (verdict.misfit_in(common), verdict.misfit))


def verify(sources: Sources, android: str | None = None) -> RcReport:
    if android is not None and android not in DIALECTS:
        cause = f"unknown release '{android}'; choose from {', '.join(DIALECTS)}"
        raise InputError.at("--android", cause)
    with _collector_paused():
        return _report([Verdict(sources, name) for name in ([android] if android else DIALECTS)])


@contextmanager
def _collector_paused() -> Iterator[None]:
    """All that is made here stays alive, so collecting it would only take superlinear time."""
    was_on = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_on:
            gc.enable()


def _report(verdicts: Sequence[Verdict]) -> RcReport:
    best = best_fit(verdicts)
    script = best.script
    return RcReport(
        android=best.android,
        errors_by_release={v.android: v.errors for v in verdicts} if len(verdicts) > 1 else {},
        files=tuple(map(_shown, dict.fromkeys(script.files))),
        services=tuple(_service(service, best.checks) for service in script.services.values()),
        actions=tuple(
            RcAction(
                **_located(action.where),
                trigger=action.trigger,
                commands=tuple(command.words for command in action.commands),
            )
            for action in script.actions
        ),
        imports=tuple(
            RcImport(
                **_located(wanted.where), path=wanted.path, files=tuple(map(_shown, wanted.files))
            )
            for wanted in script.imports
        ),
        properties=best.properties.values,
        diagnostics=tuple(
            RcDiagnostic(
                **_located(found.where),
                severity=found.severity,
                message=_shown(found.message),
                fix=found.fix,
                dropped=found.words[0] if found.words else None,
            )
            for found in best.diagnostics
        ),
    )


def _service(service: Service, checks: Checks) -> RcService:
    return RcService(
        **_located(service.where),
        name=service.name,
        command=service.argv,
        classes=service.classes,
        user=service.user,
        groups=service.groups,
        disabled="disabled" in service.options,
        oneshot="oneshot" in service.options,
        critical="critical" in service.options,
        sockets=tuple(socket[0] for socket in service.sockets),
        onrestart=tuple(command.words for command in service.onrestart),
        started_by=_shown(checks.started_by(service) or "") or None,
    )


def _located(where: Where) -> dict[str, Any]:
    return {"file": _shown(where.file), "line": where.line}


def _shown(text: str) -> str:
    """A host's file name need not be valid Unicode."""
    return text.encode(errors="backslashreplace").decode()
