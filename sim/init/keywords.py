"""Judges one command or service option against a release's keywords."""

import re
from collections.abc import Iterable, Sequence
from difflib import get_close_matches

from sim.init.script import Script, Service, Statement, quoted
from sim.spec.rc import DIALECTS, Dialect, Keywords

MOST_HINTS = 200  # a near spelling is slow to find, and a file with more faults is not an rc file
NO_ID = -1
_SOCKET_FLAGS = ("passcred", "listen")


def decode_id(name: str, dialect: Dialect) -> int:
    """init's decode_uid: a name from its table, or a number as strtoul reads it."""
    if not name or (name[0].isascii() and name[0].isalpha()):
        return dialect.ids.get(name, NO_ID)
    number = re.match(r"0[xX]([0-9a-fA-F]{1,8})|(0[0-7]{0,11})|([0-9]{1,10})|", name)
    assert number
    return int(number[number.lastindex or 0] or "0", (10, 16, 8, 10)[number.lastindex or 0])


def octal(text: str) -> int | None:
    return int(text, 8) if re.fullmatch("[0-7]{1,11}", text) else None


class Judge:
    def __init__(self, dialect: Dialect, script: Script) -> None:
        self.dialect, self.script = dialect, script

    def command(self, statement: Statement) -> bool:
        """Whether init keeps it."""
        keyword, dialect = statement.words[0], self.dialect
        if keyword in dialect.commands:
            return self._counted(statement, dialect.commands)
        if keyword in dialect.options:
            message = f"'{keyword}' is a service's option, not a command; the line is dropped"
            self.script.drop(statement, message, "Move it under its `service` line.")
        else:
            self._unknown(statement, "command", dialect.commands)
        return False

    def option(self, service: Service, statement: Statement) -> None:
        keyword, dialect = statement.words[0], self.dialect
        if keyword in dialect.commands and keyword not in dialect.options:
            message = f"the command '{keyword}' is inside service {service.name}, and is dropped"
            fix = "Put an `on` line above it, or `onrestart` before it."
            self.script.drop(statement, message, fix)
        elif keyword not in dialect.options:
            self._unknown(statement, "option", dialect.options)
        elif self._counted(statement, dialect.options) and self._apply(service, statement):
            service.options.append(keyword)

    def ids(
        self, statement: Statement, names: Sequence[str], effect: str, grave: bool = True
    ) -> bool:
        """Whether all are known users or groups."""
        dialect, known = self.dialect, True
        for name in dict.fromkeys(names):
            vendors = dialect.vendor_ids and re.fullmatch(dialect.vendor_ids, name)
            if decode_id(name, dialect) == NO_ID and not vendors:
                others = [other.name for other in DIALECTS.values() if name in other.ids]
                fix = _only_in(others) or self.near(name, dialect.ids)
                fix = fix or "Use its number, unless your build of init adds the name."
                message = f"unknown user or group {quoted(name)} in Android {dialect.name}"
                if grave:
                    self.script.error(statement.where, f"{message}; {effect}", fix)
                else:
                    self.script.warn(statement.where, f"{message}; {effect}", fix, bool(others))
                known = False
        return known

    def near(self, word: str, choices: Iterable[str]) -> str | None:
        if len(self.script.diagnostics) > MOST_HINTS:
            return None
        close = get_close_matches(word.lower()[:40], list(choices), n=1, cutoff=0.7)
        return f"Did you mean '{close[0]}'?" if close else None

    def _apply(self, service: Service, statement: Statement) -> bool:
        strict = self.dialect.strict
        effect = "the line is dropped" if strict else "init silently takes it for id -1"
        match statement.words:
            case ["class", *names]:
                service.classes = tuple(names)
            case ["user", name]:
                if not self.ids(statement, [name], effect) and strict:
                    return False
                service.user = name
            case ["group", *names]:
                if not self.ids(statement, names, effect) and strict:
                    return False
                service.groups = tuple(names)
            case ["socket", _, kind, mode, *owners]:
                known = self.ids(statement, owners[:2], effect)
                if not self._socket(statement, kind, mode) or (strict and not known):
                    return False
                service.sockets.append(statement.words[1:])
            case ["setenv", name, value, *_]:
                service.environ[name] = value
            case ["ioprio", kind, level] if kind not in ("rt", "be", "idle") or (
                octal(level) not in range(8)
            ):
                self.script.drop(statement, "bad ioprio", "Write `ioprio rt|be|idle 0-7`.")
                return False
            case ["onrestart", *words]:
                command = Statement(tuple(words), statement.where)
                if not self.command(command):
                    return False
                service.onrestart.append(command)
        return True

    def _socket(self, statement: Statement, kind: str, mode: str) -> bool:
        dialect = self.dialect
        base, *flags = kind.split("+") if dialect.strict else [kind]
        if base not in dialect.socket_types or any(flag not in _SOCKET_FLAGS for flag in flags):
            message = f"Android {dialect.name} has no socket type {quoted(kind)}; none is made"
            self.script.drop(statement, message, f"Use {' or '.join(dialect.socket_types)}.")
            return False
        if octal(mode) is None:
            message = f"the socket's mode {quoted(mode)} is not an octal number"
            self.script.error(statement.where, message, "Write `socket NAME TYPE 0660 USER GROUP`.")
            return not dialect.strict
        return True

    def _counted(self, statement: Statement, table: Keywords) -> bool:
        keyword, given = statement.words[0], len(statement.words) - 1
        least, most = table[keyword]
        if least <= given <= most:
            return True
        bound, count = ("needs", least) if given < least else ("takes at most", most)
        self.script.drop(
            statement,
            f"'{keyword}' {bound} {count} argument{'s' * (count != 1)} and has {given}; "
            "the line is dropped",
            "Add what is missing." if given < least else "Delete the rest, or quote what is one.",
        )
        return False

    def _unknown(self, statement: Statement, kind: str, table: Keywords) -> None:
        keyword = statement.words[0]
        others = [
            d.name for d in DIALECTS.values() if keyword in d.commands or keyword in d.options
        ]
        fix = _only_in(others) or self.near(keyword, [*table, "on", "service", "import"])
        if not keyword.isascii():
            fix = "Retype the line: it has a character that is not ASCII."
        self.script.drop(
            statement,
            f"unknown {kind} {quoted(keyword)} in Android {self.dialect.name}; the line is dropped",
            fix or "Delete it, unless your build of init adds the keyword.",
        )


def _only_in(releases: Sequence[str]) -> str | None:
    return f"It exists in Android {', '.join(releases)}." if releases else None
