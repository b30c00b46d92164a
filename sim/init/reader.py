"""Reads the host's rc and .prop files for one release, and follows their imports.

A path on the phone is looked for under the root, if one is given. Otherwise it is looked for from
the importing file's folder, and then by its last name, since device trees keep their files flat.
"""

import os
import posixpath
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from pathlib import Path
from typing import NamedTuple

from sim.errors import InputError
from sim.init.encoding import decode
from sim.init.parser import Parser
from sim.init.properties import Unset, expand
from sim.init.script import Import, Script, Where, quoted
from sim.spec import catalog, files
from sim.spec.rc import Dialect
from sim.spec.units import MB

SHIPPED = catalog.FOLDERS["profile"] / "android"
# All far above real use.
LARGEST_FILE, MOST_BYTES, MOST_FILES, DEEPEST = 4 * MB, 16 * MB, 2000, 32


class Setting(NamedTuple):
    name: str
    value: str
    where: Where


def is_prop(path: Path) -> bool:
    return path.suffix.lower() == ".prop"


class Reader:
    def __init__(self, dialect: Dialect, root: Path | None, getprop: Callable[[str], str]) -> None:
        if root and files.listing(root) is None:
            raise InputError.at(root, "is not a folder, so it cannot stand for the phone's /")
        self.dialect, self.root, self.getprop = dialect, root, getprop
        self.script = Script()
        self._given: dict[str, Path] = {}  # by absolute path, as all of these
        self._seen: dict[str, str] = {}  # and the name that each was read under
        self._parents: dict[str, tuple[str, ...]] = {}  # the chain of imports that led to each
        self._paths: dict[str, Path] = {}  # by label
        self._bytes = 0

    def read(self, paths: Sequence[Path]) -> None:
        """init.rc first, as on a phone. A file that was given is read once, even if imported."""
        self._given = {_key(path): path for path in paths}
        for path in sorted(paths, key=lambda path: path.name != "init.rc"):
            if _key(path) not in self._seen:
                self._parse(path, ())
            if path.name == "init.rc" and self.dialect.reads_hardware_file:
                for found in self._find(f"/init.{self.getprop('ro.hardware')}.rc", path):
                    self._parse(found, ())

    def follow(self, wanted: Import) -> None:
        """Parse what an import names."""
        target, importer = self._expanded(wanted), self._paths[wanted.where.file]
        if target is None:
            return
        chain = (*self._parents[_key(importer)], _key(importer))
        found = self._find(target, importer)
        if not found and self._folder(target) is None:
            self.script.warn(
                wanted.where,
                f"cannot find the import {quoted(target)}, so it is left out",
                "Put it beside this file, or give the folder that stands for the phone's /.",
            )
        for path in found:
            key = _key(path)
            if key in chain:
                names = " -> ".join(Path(p).name for p in (*chain[chain.index(key) :], key))
                message = f"import cycle, {names}: a real init would follow it until it crashed"
                self.script.error(wanted.where, message, "Delete one of these imports.")
            elif key in self._given and self._parents.get(key) == ():
                wanted.files.append(self._seen[key])
            elif self._has_room(wanted, len(chain)):
                wanted.files.append(str(path))
                self._parse(path, chain)

    def settings(self, path: Path) -> Iterator[Setting]:
        """A .prop file's lines, split at the first `=`."""
        for number, line in enumerate(self._text(path).split("\n"), 1):
            name, equals, value = (part.strip(" \t\r\v\f") for part in line.partition("="))
            where = Where(_label(path), number)
            if equals and not name.startswith("#"):
                yield Setting(name, value, where)
            elif name and not name.startswith(("#", "import ")):
                message = f"{quoted(name)} has no =, and is silently ignored"
                self.script.error(where, message, "Write NAME=VALUE.")

    def lacks(self, program: str) -> bool:
        """The root has the folder that the program should be in, and it is not there."""
        if self.root is None or not program.startswith("/"):
            return False
        path = self.root / _relative(program)
        beside = files.listing(path.parent) if path.parent != self.root else None
        return beside is not None and path not in beside

    def _parse(self, path: Path, chain: tuple[str, ...]) -> None:
        self._seen[_key(path)], self._parents[_key(path)] = str(path), chain
        later: list[Import] = []
        on_import = self.follow if self.dialect.imports == "at once" else later.append
        Parser(self.dialect, self.script, on_import).parse(self._text(path), _label(path))
        for wanted in later:
            self.follow(wanted)

    def _text(self, path: Path) -> str:
        data = files.read_bytes(path, LARGEST_FILE)
        self._bytes += len(data)
        self.script.files.append(label := _label(path))
        self._paths[label] = path
        if not data:
            self.script.warn(Where(label, 1), "the file is empty", "Was it copied whole?")
        return decode(data, label, self.dialect, self.script)

    def _expanded(self, wanted: Import) -> str | None:
        warn, name = partial(self.script.warn, wanted.where), self.dialect.name
        if self.dialect.imports != "after the file":
            if "${" not in wanted.path:
                return wanted.path
            warn(f"Android {name} expands no property in an import", "Spell the path out.", True)
            return None
        try:
            return expand(wanted.path, self.dialect, self.getprop)
        except Unset as unset:
            warn(f"{quoted(wanted.path)} is left out: {unset}", f"Give {unset.name} a value.")
        except ValueError as error:
            self.script.error(wanted.where, str(error), "Write ${NAME}.")
        return None

    def _find(self, target: str, importer: Path) -> list[Path]:
        if (inside := self._folder(target)) is not None:
            return [path for path in inside if files.exists(path)]
        relative = _relative(target)
        places = [(self.root or importer.parent) / relative]
        name = posixpath.basename(relative)
        # /system/init.rc is not the init.rc beside us.
        if self.root is None and name != "init.rc":
            names = name, f"{name}.in"  # the build fills in the second
            places += [importer.parent / each for each in names]
            places += [path for path in self._given.values() if path.name in names]
        return [path for path in places if files.exists(path)][:1]

    def _folder(self, target: str) -> Sequence[Path] | None:
        """A modern init imports every file of a folder."""
        if self.root is None or not self.dialect.strict:
            return None
        return files.listing(self.root / _relative(target))

    def _has_room(self, wanted: Import, depth: int) -> bool:
        if depth <= DEEPEST and len(self.script.files) < MOST_FILES and self._bytes < MOST_BYTES:
            return True
        limits = f"{DEEPEST} levels, {MOST_FILES} files or {MOST_BYTES // MB} MB"
        self.script.error(wanted.where, f"imports pass the limit of {limits}", "Import less.")
        return False


def _label(path: Path) -> str:
    """A result should not depend on where droidsim is installed."""
    shipped = path.is_relative_to(SHIPPED)
    return path.relative_to(catalog.SHIPPED).as_posix() if shipped else str(path)


def _key(path: Path) -> str:
    return os.path.abspath(path)


def _relative(path: str) -> str:
    """On the phone `..` stops at the root, and so it does here."""
    return posixpath.normpath("/" + path.lstrip("/")).lstrip("/")
