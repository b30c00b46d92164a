"""Reads rc files into actions and services, as Android 1.6's init does."""

import re
from dataclasses import dataclass, field
from pathlib import Path

from sim.spec import files
from sim.spec.units import MB

_WORD = re.compile(r'#.*|(?:"[^"]*"|\S)+')


@dataclass
class Action:
    trigger: str
    commands: list[list[str]] = field(default_factory=list)


@dataclass
class Service:
    name: str
    argv: list[str]
    options: list[list[str]] = field(default_factory=list)

    def values(self, keyword: str) -> list[list[str]]:
        return [option[1:] for option in self.options if option[0] == keyword]


@dataclass
class Script:
    actions: list[Action] = field(default_factory=list)
    services: dict[str, Service] = field(default_factory=dict)

    def read(self, path: Path) -> None:
        body: list[list[str]] = []
        for line in re.sub(r"\\\n[ \t]*", "", files.read_text(path, MB)).split("\n"):
            words = [w.replace('"', "") for w in _WORD.findall(line) if not w.startswith("#")]
            match words:
                case ["on", trigger]:
                    self.actions.append(Action(trigger, body := []))
                case ["service", name, *argv] if argv:
                    self.services.setdefault(name, Service(name, argv, body := []))
                case ["on" | "service", *_]:
                    body = []
                case [_, *_]:
                    body.append(words)
