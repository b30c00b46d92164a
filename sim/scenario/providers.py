"""Which service should provide what a boot needs, and what in the rc files kept it from that."""

from collections.abc import Sequence

from sim.framework import installd
from sim.init.init import Init
from sim.init.services import Happening, Supervised

SERVICEMANAGER, APP_PROCESS = "/system/bin/servicemanager", "/system/bin/app_process"
_HIDING = ("quote", "NUL", "cannot find the import")  # signs of findings that hide other lines


class Providers:
    def __init__(self, init: Init, history: Sequence[Happening]) -> None:
        self.init, self.kernel, self.history = init, init.kernel, history
        self.services = init.services.by_name

    def not_found(self, entry: Supervised) -> str:
        program = entry.service.argv[0]
        why = self.init.why_missing(program) or "/system was not mounted yet"
        if why.startswith("/system"):
            why += self._lost("/system", hidden=False)
        return f"was disabled, as init could not find {program} ({why})"

    def _program(self, wanted: str) -> str | None:
        daemons = self.kernel.profile.release.image.daemons
        offering = (path for path, daemon in daemons.items() if wanted in daemon.services)
        known = {"servicemanager": SERVICEMANAGER, "zygote": APP_PROCESS, "installd": installd.PATH}
        return known.get(wanted) or next(offering, None)

    def provider(self, wanted: str) -> Supervised | None:
        program, entries = self._program(wanted), self.services.values()
        running_it = (entry for entry in entries if entry.service.argv[0] == program)
        return self.services.get(wanted) or next(running_it, None)

    def why_not(self, wanted: str) -> str:
        entry, program = self.provider(wanted), self._program(wanted)
        if entry is None:
            return self._undefined(wanted, program)
        service = entry.service
        named = f"service {entry.name} at {service.where}"
        if program and service.argv[0] != program:
            return f"{named} runs {service.argv[0]}, where {program} is needed"
        if any(each.kind == "missing" and each.service == entry.name for each in self.history):
            return f"{named} {self.not_found(entry)}"
        if entry.stopped_by:
            return f"{named} was stopped by {entry.stopped_by}"
        if entry.starts:
            return f"{named} has exited" if entry.exits else f"{named} has not registered it"
        if entry.disabled:
            return f"{named} is disabled, and nothing started it{self._unrun('start', entry.name)}"
        kind = service.classes[0]
        lost = self._unrun("class_start", kind) or self._lost("class_start")
        return f"{named} is in class {kind}, and no `class_start {kind}` ran{lost}"

    def _undefined(self, wanted: str, program: str | None) -> str:
        if program is None:
            return "no running program registers it"
        names = ", ".join(path.name for path in self.init.ramdisk.rc)
        return f"no service in {names} runs {program}{self._lost(wanted, program)}"

    def _unrun(self, *words: str) -> str:
        """The action that holds a command which never ran, and what that action waits for."""
        for action in self.init.script.actions:
            if any(command.words[:2] == words for command in action.commands):
                unmet = [
                    f"set {name} to {value} (a script's job? --set init.properties.{name}={value})"
                    for name, value in action.conditions.items()
                ]
                need = unmet[0] if unmet else f"triggered {action.trigger}"
                return f"; the one in the action at {action.where} waits, as nothing {need}"
        return ""

    def _lost(self, *words: str, hidden: bool = True) -> str:
        """The parser's complaint that explains a missing line: its own, or one that hid it."""
        found = self.init.script.diagnostics
        signs = (*_HIDING, "whole action") if "class_start" in words else _HIDING
        own = (each for each in found if any(word in each.words for word in words))
        hiding = (each for each in found if any(sign in each.message for sign in signs))
        blamed = next(own, None) or (next(hiding, None) if hidden else None)
        return f"; see {blamed.where}: {blamed.message}" if blamed else ""
