"""What init reads without complaint, and that still will not do what its author meant."""

from collections import defaultdict
from collections.abc import Iterator
from pathlib import Path

from sim.init.keywords import Judge, octal
from sim.init.properties import CONTROL, expand, malformed
from sim.init.reader import Reader
from sim.init.script import Action, Script, Service, Statement, Where, quoted
from sim.spec.rc import DIALECTS, Dialect

STARTERS = ("start", "restart", "enable", "exec_start")
# Disabled services that Android itself asks for with ctl.start.
ON_REQUEST = (
    "adbd", "bluetoothd", "bootanim", "bugreport", "dhcpcd", "dumpstate", "hciattach", "hcid",
    "hfag", "hsag", "iprenew", "mdnsd", "mtpd", "opush", "p2p_supplicant", "pbap", "racoon",
    "wlan_loader", "wpa_supplicant",
)  # fmt: skip
_ALL_EVENTS = {e for d in DIALECTS.values() for e in (*d.stages, *d.events, *d.usual_events)}
_ALL_CLASSES = {name for dialect in DIALECTS.values() for name in dialect.usual_classes}


def follow_import_commands(reader: Reader) -> None:
    """Through 2.3 an import is read when it runs. To check the files, suppose that each does."""
    script, dialect = reader.script, reader.dialect
    if "import" in dialect.idle or dialect.imports != "command":
        return
    runs_in: dict[Where, str | None] = {}
    indexed = 0
    for wanted in script.imports:  # grows as it goes
        for action in script.actions[indexed:]:
            runs_in |= {command.where: action.event for command in action.commands}
        indexed = len(script.actions)
        reader.follow(wanted)
        stages, event = dialect.stages, runs_in[wanted.where]
        queued = stages[: stages.index(event) + 1] if dialect.drains and event in stages else stages
        for action in script.actions[indexed:]:
            if action.event in queued:
                message = f"this action never runs: '{action.event}' was queued before the import"
                script.warn(action.where, f"{message} at {wanted.where}", "Use a `trigger`.")


class Checks:
    def __init__(self, reader: Reader) -> None:
        self.reader, self.script, self.dialect = reader, reader.script, reader.dialect
        self.judge = Judge(self.dialect, self.script)
        # Without the main file, suppose that it is the release's own.
        self.whole = any(Path(file).name == "init.rc" for file in self.script.files)
        self.live = self._live_actions()
        self.targets: defaultdict[tuple[str, str], list[Where]] = defaultdict(list)
        commands = [command for action in self.live for command in action.commands]
        for command in *commands, *_onrestart(self.script):
            self.targets[command.words[0], command.words[-1]].append(command.where)

    def run(self) -> None:
        live = set(self.live)
        for action in self.script.actions:
            self._trigger(action, action in live)
        for command in self.script.commands():
            self._command(command)
        for service in self.script.services.values():
            self._service(service)
        self._read_only()

    def started_by(self, service: Service) -> str | None:
        options = service.options
        if "disabled" not in options:
            for name in service.classes:
                usual = not self.whole and name in self.dialect.usual_classes
                if usual or ("class_start", name) in self.targets:
                    return f"class {name}"
        for verb in STARTERS:
            if places := self.targets.get((verb, service.name)):
                return f"{verb} at {Path(places[0].file).name}:{places[0].line}"
        if "keycodes" in options:
            return "a key chord"
        asked_for = "interface" in options or service.name.startswith(ON_REQUEST)
        return "ctl.start" if asked_for and "disabled" in options else None

    def _live_actions(self) -> list[Action]:
        """Those that something can trigger. Any property may be set."""
        dialect = self.dialect
        by_event: defaultdict[str | None, list[Action]] = defaultdict(list)
        for action in self.script.actions:
            by_event[action.event].append(action)
        events = [None, *dialect.stages, *dialect.events, *_fired(_onrestart(self.script), dialect)]
        events += () if self.whole else dialect.usual_events
        live = []
        for event in events:  # grows as it goes
            for action in by_event.pop(event, ()):
                live.append(action)
                events += _fired(iter(action.commands), dialect)
        return live

    def _trigger(self, action: Action, live: bool) -> None:
        warn, dialect, event = self.script.warn, self.dialect, action.event or ""
        if not live:
            others = [d.name for d in DIALECTS.values() if event in (*d.stages, *d.usual_events)]
            fix = self.judge.near(event, dialect.stages) or f"Add `trigger {event[:60]}` somewhere."
            if others and dialect.name not in others:
                fix = f"It is a stage of Android {', '.join(others)}."
            elif event.startswith("property") or "=" in event:
                fix = "Write property:NAME=VALUE."
            message = f"nothing triggers {quoted(event)} in Android {dialect.name}; it never runs"
            warn(action.where, message, fix, event in _ALL_EVENTS)
        for name, value in action.conditions.items():
            if fault := malformed(name, "", dialect):
                self.script.error(action.where, f"this never runs: {fault}", "Change the name.")
            elif value == "*" and not dialect.wildcard:
                message = f"in Android {dialect.name}, * matches only a value that is *"
                warn(action.where, message, "Write an action for each value.", True)

    def _command(self, command: Statement) -> None:
        script, dialect, where = self.script, self.dialect, command.where
        match command.words:
            case [keyword, *_] if keyword in dialect.idle:
                message = f"'{keyword}' does nothing in Android {dialect.name}"
                fix = "Use a oneshot service." if keyword == "exec" else "It works from 2.2."
                script.warn(where, message, fix, keyword != "exec")
            case ["setprop", name, *_] if name.startswith(CONTROL):
                message = f"init does not obey {quoted(name)} when it sets it itself"
                script.error(where, message, "Use the `start` or `stop` command.")
            case ["setprop", name, value, *_] if "$" not in name:
                if fault := malformed(name, "" if "$" in value else value, dialect):
                    script.warn(where, f"setprop fails: {fault}", "Shorten or change it.")
            case ["chown", *owners, _] | ["mkdir", _, _, *owners]:
                names = [name for name in owners[:2] if "=" not in name and "$" not in name]
                self.judge.ids(command, names, "the owner is not set", grave=False)
            case ["start" | "stop" | "restart" as verb, name] if self.whole and not dialect.strict:
                if name not in script.services:
                    fix = self.judge.near(name, script.services) or "Is its file missing?"
                    script.warn(where, f"there is no service {quoted(name)} to {verb}", fix)
        self._arguments(command)

    def _arguments(self, command: Statement) -> None:
        script, dialect, where = self.script, self.dialect, command.where
        match command.words:
            case ["chmod", mode, *_] | ["mkdir", _, mode, *_] if octal(mode) is None:
                if "$" not in mode:
                    script.error(
                        where, f"the mode {quoted(mode)} is not octal", "Write it as 0644."
                    )
            case ["setprop" | "write", _, kept, _, *_]:
                message = f"only {quoted(kept)} is used; the words after it are silently lost"
                script.warn(where, message, "Put the whole value in quotes.")
        expands = command.words[0] in ("setprop", "write", "powerctl", "import")
        for word in command.words[1:]:
            if dialect.expansion == "everywhere" or (dialect.expansion == "values" and expands):
                try:
                    expand(word, dialect, lambda _: "set")
                except ValueError as error:
                    script.error(where, f"the command fails: {error}", "Write ${NAME}, or $$.")
            elif expands and ("${" in word or (word[:1] == "$" and dialect.expansion == "none")):
                message = f"Android {dialect.name} does not expand {quoted(word)}"
                script.warn(where, message, "${NAME} works from 4.4.", True)

    def _service(self, service: Service) -> None:
        name, where = service.name, service.where
        if self.reader.lacks(service.argv[0]):
            message = f"{quoted(service.argv[0])} is not in the root, so init disables {name}"
            self.script.error(where, message, "Ship the program, or correct the path.")
        if self.started_by(service):
            return
        if "disabled" in service.options:
            message = f"nothing in these files starts the disabled service '{name}'"
            self.script.warn(where, message, f"Add `start {name}`, unless a program asks for it.")
        else:
            kind = service.classes[0]
            self.script.warn(
                where,
                f"nothing starts service '{name}': no action starts its class, {quoted(kind)}",
                f"Add `class_start {kind}`, or change its class.",
                "class" in service.options and kind in _ALL_CLASSES,
            )

    def _read_only(self) -> None:
        first: dict[str, Statement] = {}
        for action in self.live:  # in the order of the stages
            if action.event not in self.dialect.stages or action.conditions:
                continue
            for command in action.commands:
                if command.words[0] == "setprop" and command.words[1].startswith("ro."):
                    winner = first.setdefault(command.words[1], command)
                    if winner.words[2] != command.words[2]:
                        message = f"{quoted(command.words[1])} keeps its value from {winner.where}"
                        self.script.warn(command.where, message, "An ro. property is set once.")


def _onrestart(script: Script) -> Iterator[Statement]:
    return (command for service in script.services.values() for command in service.onrestart)


def _fired(commands: Iterator[Statement], dialect: Dialect) -> list[str]:
    works = "trigger" not in dialect.idle
    return [command.words[1] for command in commands if works and command.words[0] == "trigger"]
