"""Gathers one file's statements into actions and services. As in init, no mistake is fatal."""

import re
from collections.abc import Callable
from functools import partial

from sim.init.keywords import Judge
from sim.init.script import Action, Diagnostic, Import, Script, Service, Statement, quoted
from sim.init.tokenizer import Tokenizer
from sim.spec.rc import Dialect

_CONFLICT = re.compile(r"<{7}|={7}|>{7}|\|{7}")
_PLACEHOLDER = re.compile(r"%\w+%")
PROPERTY = "property:"


class Parser:
    """`on_import` is told of each `import` section when it is met."""

    def __init__(self, dialect: Dialect, script: Script, on_import: Callable[[Import], None]):
        self.dialect, self.script, self.on_import = dialect, script, on_import
        self.judge = Judge(dialect, script)
        self._body: Callable[[Statement], object] = self._before_any_section
        self._open: tuple[Service, Statement] | None = None  # `override` can still save it

    def parse(self, text: str, file: str) -> None:
        sections = {"on": self._action, "service": self._service}
        if self.dialect.imports != "command":
            sections["import"] = self._import
        for statement in Tokenizer(text, file, self.dialect, self.script):
            keyword = statement.words[0]
            if keyword in sections:
                self._close()
                self._body = _skip
                sections[keyword](statement)
            elif _CONFLICT.fullmatch(keyword):
                message = f"merge-conflict marker {keyword}: init skips it and reads both sides"
                self.script.drop(statement, message, "Finish the merge.")
            elif file.endswith(".in") and _PLACEHOLDER.fullmatch(keyword):
                message = f"{quoted(keyword)} is left for the build to fill in"
                self.script.diagnostics.append(Diagnostic(statement.where, "note", message, ""))
            else:
                self._body(statement)
        self._close()

    def _action(self, statement: Statement) -> None:
        words = statement.words[1:]
        if fault := self._trigger_fault(words):
            self.script.drop(statement, f"{fault[0]}; the whole action is dropped", fault[1])
            return
        action = Action(statement.where, " ".join(words), None, {})
        for word in words[::2]:
            name, equals, value = word.removeprefix(PROPERTY).partition("=")
            if word.startswith(PROPERTY) and equals:
                action.conditions[name] = value
            else:
                action.event = word
        self.script.actions.append(action)
        self._body = partial(self._command, action)

    def _trigger_fault(self, words: tuple[str, ...]) -> tuple[str, str] | None:
        if not words:
            return "`on` has no trigger", "Name one, as in `on boot`."
        if not self.dialect.joins_triggers:
            if len(words) == 1:
                return None
            joined = "&&" in words
            fix = "Split it: && works in Android 14." if joined else "Delete or quote the rest."
            return f"Android {self.dialect.name} takes one trigger, not {len(words)} words", fix
        if any(word != "&&" for word in words[1::2]) or "" in words:
            return "triggers can only be joined with &&", "Write `on A && property:B=C`."
        tests = [word for word in words[::2] if word.startswith(PROPERTY)]
        events = [word for word in words[::2] if not word.startswith(PROPERTY)]
        if any("=" not in test for test in tests):
            return "a property trigger has no =", "Write property:NAME=VALUE."
        if len({test.partition("=")[0] for test in tests}) < len(tests):
            return "two triggers test the same property", "Write an action for each value."
        if len(events) > 1:
            return "an action can have only one event trigger", "Write an action for each."
        if events and not re.fullmatch(r"[A-Za-z0-9_-]+", events[0]):
            return f"illegal character in {quoted(events[0])}", "Is `property:` missing?"
        return None

    def _command(self, action: Action, statement: Statement) -> None:
        if self.judge.command(statement):
            action.commands.append(statement)
            if statement.words[0] == "import":
                self.script.imports.append(Import(statement.where, statement.words[1]))

    def _service(self, statement: Statement) -> None:
        if fault := self._service_fault(statement.words):
            self.script.drop(statement, f"{fault[0]}; the whole service is dropped", fault[1])
            return
        service = Service(statement.where, statement.words[1], statement.words[2:])
        self._open = service, statement
        if service.name not in self.script.services or "override" in self.dialect.options:
            self._body = partial(self.judge.option, service)

    def _service_fault(self, words: tuple[str, ...]) -> tuple[str, str] | None:
        if len(words) < 3:
            return "a service needs a name and a program", "Write `service NAME /path/to/program`."
        name, dialect = words[1], self.dialect
        if len(name) > dialect.longest_service_name:
            return (
                f"the service name {quoted(name)} is too long: {len(name)} characters, where "
                f"Android {dialect.name} allows {dialect.longest_service_name}",
                "Shorten it, here and wherever it is started.",
            )
        if not re.fullmatch(dialect.service_name, name):
            return (
                f"the service name {quoted(name)} is invalid in Android {dialect.name}",
                "Keep to letters, digits, _ and -.",
            )
        return None

    def _close(self) -> None:
        if self._open is None:
            return
        (service, statement), self._open = self._open, None
        script, name = self.script, service.name
        old = script.services.get(name)
        if self.dialect.strict and "critical" in service.options and "oneshot" in service.options:
            message = f"service {name} is both critical and oneshot; the whole service is dropped"
            script.drop(statement, message, "Delete one of the two.")
        elif old and "override" not in service.options:
            message = f"duplicate service '{name}' is dropped; the one at {old.where} wins"
            overrides = "override" in self.dialect.options
            fix = "Add `override`, or rename it." if overrides else "Rename it, or edit the first."
            script.drop(statement, message, fix)
        else:
            if old:
                message = f"service '{name}' is overridden at {service.where}"
                words = ("service", name, *old.argv)
                script.diagnostics.append(Diagnostic(old.where, "note", message, "", words))
                del script.services[name]
            script.services[name] = service

    def _import(self, statement: Statement) -> None:
        self._body = partial(self._after_import, statement)
        if len(statement.words) != 2:
            self.script.drop(statement, "`import` takes exactly one path", "Write one a line.")
            return
        self.script.imports.append(found := Import(statement.where, statement.words[1]))
        self.on_import(found)

    def _after_import(self, opener: Statement, statement: Statement) -> None:
        self.script.drop(
            statement,
            f"{quoted(statement.words[0])} is {self._silently}lost: in Android {self.dialect.name} "
            f"the import on line {opener.where.line} ends the section above it",
            "Move the import to the top of the file.",
        )

    def _before_any_section(self, statement: Statement) -> None:
        keyword, dialect = statement.words[0], self.dialect
        fix = "Put an `on` or `service` line above it."
        if keyword == "import":
            fix = f"In Android {dialect.name} it is a command; a section of its own from 4.0."
        elif keyword not in dialect.commands and keyword not in dialect.options:
            fix = self.judge.near(keyword, ("on", "service", "import")) or fix
        message = f"{quoted(keyword)} comes before any section, and is {self._silently}ignored"
        self.script.drop(statement, message, fix)

    @property
    def _silently(self) -> str:
        return "" if self.dialect.strict else "silently "


def _skip(statement: Statement) -> None:
    """The body of a section that was dropped."""
