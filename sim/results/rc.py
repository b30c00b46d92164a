"""What a release's init makes of some rc files."""

from typing import Literal

from sim.results.base import Record


class Located(Record):
    file: str
    line: int


class RcDiagnostic(Located):
    severity: Literal["error", "warning", "note"]
    message: str
    fix: str
    dropped: str | None = None  # the first word of a statement that init does not keep


class RcService(Located):
    name: str
    command: tuple[str, ...]
    classes: tuple[str, ...]
    user: str
    groups: tuple[str, ...]
    disabled: bool
    oneshot: bool
    critical: bool
    sockets: tuple[str, ...]
    onrestart: tuple[tuple[str, ...], ...]
    started_by: str | None


class RcAction(Located):
    trigger: str
    commands: tuple[tuple[str, ...], ...]


class RcImport(Located):
    path: str
    files: tuple[str, ...]  # that it led to


class RcReport(Record):
    format: Literal[1] = 1
    android: str
    errors_by_release: dict[str, int] = {}  # if the release was chosen by fit
    files: tuple[str, ...]
    services: tuple[RcService, ...]
    actions: tuple[RcAction, ...]
    imports: tuple[RcImport, ...]
    properties: dict[str, str]  # from .prop files
    diagnostics: tuple[RcDiagnostic, ...]

    @property
    def ok(self) -> bool:
        return all(diagnostic.severity != "error" for diagnostic in self.diagnostics)
