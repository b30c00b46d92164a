"""What stands in for the boot class path when the user has none: framework.txt, and a guess.

A name that is in neither the table nor the app is assumed to exist if it lies in one of the
framework's packages.
"""

import re
from functools import cache
from importlib.resources import files
from typing import NamedTuple

from sim.dex.classes import Known
from sim.dex.items import (
    CONSTRUCTOR,
    FINAL,
    OBJECT,
    PROTECTED,
    PUBLIC,
    ClassDef,
    MethodDef,
    MethodRef,
    Proto,
)

_ENTRY = re.compile(r"([\w.$]+)(?: (\d+)(?:-(\d+))?)?(?: @(\d+|never))?")
_FIRST_API, _LAST_API = 4, 19  # where a range of counts starts and ends
_NEVER = 10_000
_USUAL_METHODS = 8  # of a class that is not in the table; assumed


class Facts(NamedTuple):
    known: Known
    parent: str | None  # a class's superclass, or the interface that an interface extends
    interface: bool
    methods: int  # virtual ones that it adds to its parent's


class Row(NamedTuple):
    parent: str | None
    interface: bool
    first: int
    last: int
    since: int


def facts(descriptor: str, api: int) -> Facts | None:
    """None if the framework of that API level lacks the class."""
    if row := table()[0].get(descriptor):
        grown = (row.last - row.first) * (api - _FIRST_API) // (_LAST_API - _FIRST_API)
        found = Facts(Known.TABLED, row.parent, row.interface, row.first + grown)
        return found if row.since <= api else None
    packages, name = table()[1], descriptor[:-1].partition("$")[0]
    if (outer := table()[0].get(name + ";")) and outer.since > api:
        return None
    while name and name not in packages:
        name = name.rpartition("/")[0]
    present = packages.get(name, _NEVER) <= api
    return Facts(Known.ASSUMED, None, False, _USUAL_METHODS) if present else None


@cache
def table() -> tuple[dict[str, Row], dict[str, int]]:
    """Classes by descriptor, and the API level that brought each package."""
    rows: dict[str, Row] = {}
    packages: dict[str, int] = {}
    section, package = "", ""
    above: list[str] = []
    for line in files(__package__).joinpath("framework.txt").read_text("utf-8").splitlines():
        if line.startswith("["):
            section = line
        elif line and not line.startswith("#"):
            depth = (len(line) - len(line.lstrip())) // 2
            for name, first, last, since in _ENTRY.findall(line):
                level = _NEVER if since == "never" else int(since or 1)
                if section == "[packages]":
                    packages["L" + name.replace(".", "/")] = level
                    continue
                package = name.rpartition(".")[0].replace(".", "/") or package
                descriptor = f"L{package}/{name.rpartition('.')[2]};"
                parent = above[depth - 1] if depth else None
                counts = int(first or 0), int(last or first or 0)
                level = max(level, rows[parent].since if parent else 1)
                rows[descriptor] = Row(parent, section == "[interfaces]", *counts, level)
                above[depth:] = [descriptor]
    return rows, packages


def _method(name: str, flags: int, returns: str, *parameters: str) -> MethodDef:
    return MethodDef(MethodRef(OBJECT, name, Proto.of(parameters, returns)), flags, None)


# Object's members are fixed by the language, and their order by the DEX format. That makes the
# layout exact for every class that has no other framework class above it.
OBJECT_CLASS = ClassDef(
    OBJECT,
    PUBLIC,
    None,
    (),
    direct_methods=(_method("<init>", PUBLIC | CONSTRUCTOR, "V"),),
    virtual_methods=(
        _method("clone", PROTECTED, OBJECT),
        _method("equals", PUBLIC, "Z", OBJECT),
        _method("finalize", PROTECTED, "V"),
        _method("getClass", PUBLIC | FINAL, "Ljava/lang/Class;"),
        _method("hashCode", PUBLIC, "I"),
        _method("notify", PUBLIC | FINAL, "V"),
        _method("notifyAll", PUBLIC | FINAL, "V"),
        _method("toString", PUBLIC, "Ljava/lang/String;"),
        _method("wait", PUBLIC | FINAL, "V"),
        _method("wait", PUBLIC | FINAL, "V", "J"),
        _method("wait", PUBLIC | FINAL, "V", "J", "I"),
    ),
)
