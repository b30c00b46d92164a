"""System properties: the table, its limits, who may write it, and `${name}` in rc files.

Left out: the shared memory that holds the table, and SELinux's say in who may write.
"""

import re
from collections.abc import Callable

from sim.init.script import quoted
from sim.spec.ids import ROOT, SYSTEM
from sim.spec.rc import Dialect

LONGEST_VALUE = 91
CONTROL = "ctl."
_REFERENCE = re.compile(r"\$(?:(\$)|\{([^}]*)(\}?)|(.*))", re.DOTALL)


class Properties:
    def __init__(self, dialect: Dialect) -> None:
        self.dialect = dialect
        self.values: dict[str, str] = {}  # in the order of creation
        self.listeners: list[Callable[[str, str], None]] = []  # told of each value stored
        self.on_request: Callable[[str, str], None] | None = None  # init's end of the socket

    def get(self, name: str, default: str = "") -> str:
        return self.values.get(name, default)

    def set(self, name: str, value: str, uid: int = ROOT) -> bool:
        """What a process asks for through the socket. `ctl.` names are orders, and not stored."""
        if self.refusal(name, value, uid):
            return False
        if self.on_request:
            self.on_request(name, value)
        return name.startswith(CONTROL) or self.store(name, value)

    def store(self, name: str, value: str) -> bool:
        """What init does itself."""
        if self.refusal(name, value):
            return False
        self.values[name] = value
        if name.startswith("net.") and name != "net.change":
            self.store("net.change", name)
        for listener in self.listeners:
            listener(name, value)
        return True

    def refusal(self, name: str, value: str, uid: int = ROOT) -> str | None:
        """Why the property cannot be set, if it cannot."""
        if fault := malformed(name, value, self.dialect):
            return fault
        if not self._permits(name, uid):
            return f"permission denied: uid {uid} may not set {quoted(name)}"
        if name in self.values:
            read_only = name.startswith("ro.")
            return f"{name} is read-only, and {quoted(self.values[name])}" if read_only else None
        if len(self.values) >= self.dialect.most_properties and not name.startswith(CONTROL):
            return f"no room for {quoted(name)}: all {len(self.values)} properties are taken"
        return None

    def _permits(self, name: str, uid: int) -> bool:
        if uid == ROOT or name.startswith(CONTROL):
            return uid in (ROOT, SYSTEM)
        name, ids = name.removeprefix("ro."), self.dialect.ids
        return any(
            name.startswith(start) and uid == ids[who] for start, who in self.dialect.writers
        )


def malformed(name: str, value: str, dialect: Dialect) -> str | None:
    size, most = len(name.encode(errors="replace")), dialect.longest_property_name
    if size > most:
        return f"the property name {quoted(name)} is too long: {size} bytes, over {most}"
    if not re.fullmatch(dialect.property_name, name):
        return f"{quoted(name)} is not a legal property name"
    size = len(value.encode(errors="replace"))
    if size > LONGEST_VALUE and not (dialect.long_read_only and name.startswith("ro.")):
        return f"the value of {quoted(name)} is too long: {size} bytes, over {LONGEST_VALUE}"
    return None


class Unset(ValueError):
    """An expansion named a property that has no value."""

    def __init__(self, name: str) -> None:
        super().__init__(f"the property {quoted(name)} is not set")
        self.name = name


def expand(text: str, dialect: Dialect, getprop: Callable[[str], str]) -> str:
    """Raises ValueError where init would fail the command."""

    def value_of(name: str, default: str = "") -> str:
        if not name:
            raise ValueError(f"{quoted(text)} names no property")
        if found := getprop(name) or default:
            return found
        raise Unset(name)

    def replace(match: re.Match[str]) -> str:
        dollar, braced, closed, rest = match.groups()
        if braced is None:
            return dollar or (rest and value_of(rest))  # without braces, the name runs to the end
        if not closed:
            raise ValueError(f"{quoted(text)} has no closing }}")
        return value_of(*braced.split(":-", 1) if dialect.expansion == "everywhere" else [braced])

    match dialect.expansion:
        case "none":
            return text
        case "whole value":
            return value_of(text[1:]) if text.startswith("$") else text
    return _REFERENCE.sub(replace, text)
