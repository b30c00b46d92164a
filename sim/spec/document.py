"""YAML as plain data that remembers the file and line of every key.

Scalars stay text, and the models convert them. So `2.3`, `1.10` and `0660` mean what they say.
"""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from os import PathLike, fsdecode
from pathlib import Path
from typing import Any

from ruamel.yaml import YAML, events
from ruamel.yaml.error import MarkedYAMLError, YAMLError

from sim.errors import InputError, Problem
from sim.spec import files, limits

Keys = tuple[str | int, ...]
_TOO_DEEP = f"nested deeper than the limit of {limits.YAML_DEPTH} levels"


@dataclass(frozen=True)
class Place:
    source: str  # a file's name, or the option that gave the value
    line: int = 0
    folder: Path = Path()  # what relative paths are relative to

    def __str__(self) -> str:
        return f"{self.source}:{self.line}" if self.line else self.source

    @property
    def short(self) -> str:
        """Without folders, for results, which should not depend on where a file lies."""
        return str(Place(Path(self.source).name, self.line))


@dataclass(frozen=True)
class Document:
    data: Any
    places: Mapping[Keys, Place] = field(default_factory=lambda: {(): Place("")})
    problems: tuple[Problem, ...] = ()  # that did not stop the reading; validation reports them

    def place(self, keys: Keys = ()) -> Place:
        """Where the value at `keys` was written, or else its nearest parent."""
        while keys not in self.places:
            keys = keys[:-1]
        return self.places[keys]

    def problem(self, keys: Keys, cause: str) -> Problem:
        return Problem(str(self.place(keys)), cause)

    def __getitem__(self, key: str | int) -> Document:
        value = self.data[key]
        places: dict[Keys, Place] = {(): self.place((key,))}
        if isinstance(value, list | dict):
            places |= self._places_below(value, (key,))
        return Document(value, places)

    def _places_below(self, value: Any, keys: Keys) -> dict[Keys, Place]:
        found = {}
        for key in value if isinstance(value, dict) else range(len(value)):
            found[*keys[1:], key] = self.place((*keys, key))
            if isinstance(value[key], list | dict):
                found |= self._places_below(value[key], (*keys, key))
        return found

    def without(self, *keys: str) -> Document:
        return Document(
            {k: v for k, v in self.data.items() if k not in keys}, self.places, self.problems
        )

    def under(self, *keys: str) -> Document:
        """This document as the value of a nested key."""
        data = self.data
        for key in reversed(keys):
            data = {key: data}
        parents: dict[Keys, Place] = {keys[:n]: self.place() for n in range(len(keys))}
        return Document(
            data, parents | {(*keys, *k): p for k, p in self.places.items()}, self.problems
        )

    def under_dotted(self, key: str) -> Document:
        """Likewise, for a key such as `memory.ram`."""
        return self.under(*key.strip().split(".", limits.YAML_DEPTH))

    def leaves(self) -> Iterator[tuple[Keys, Any]]:
        """Every value that is neither a list nor a mapping, with its keys."""
        return _leaves(self.data, ())

    def over(self, base: Document) -> Document:
        """`base` with this document's values: mappings merge, and all else is replaced."""
        kept = {keys: place for keys, place in base.places.items() if keys not in self.places}
        data, problems = _merge(base.data, self.data), base.problems + self.problems
        return Document(data, {**kept, **self.places}, problems)

    def latest(self, choices: Sequence[Keys]) -> Keys:
        """Of keys that conflict, the one that was given last."""
        return next((keys for keys in reversed([*self.places]) if keys in choices), choices[0])


def _merge(base: Any, changes: Any) -> Any:
    if not (isinstance(base, dict) and isinstance(changes, dict)):
        return changes
    return base | {key: _merge(base.get(key), value) for key, value in changes.items()}


def _leaves(data: Any, keys: Keys) -> Iterator[tuple[Keys, Any]]:
    if isinstance(data, dict | list):
        for key, value in data.items() if isinstance(data, dict) else enumerate(data):
            yield from _leaves(value, (*keys, key))
    else:
        yield keys, data


def of_python(value: object, place: Place) -> Document:
    """A caller's own data, in the shapes that YAML would have given it."""
    left = limits.PYTHON_VALUES

    def plain(value: object, depth: int) -> Any:
        nonlocal left
        if (left := left - 1) < 0:
            raise InputError.at(place, f"more than the limit of {limits.PYTHON_VALUES:,} values")
        if depth > limits.YAML_DEPTH:
            raise InputError.at(place, _TOO_DEEP)
        if isinstance(value, Mapping):
            return {str(key): plain(inner, depth + 1) for key, inner in value.items()}
        if isinstance(value, list | tuple | range):
            return [plain(inner, depth + 1) for inner in value]
        if isinstance(value, set | frozenset):
            raise InputError.at(place, "a set has no order, so runs would differ; give a list")
        if isinstance(value, PathLike):
            return fsdecode(value)
        return str(value).lower() if isinstance(value, bool) else value

    return Document(plain(value, 0), {(): place})


def read(path: Path, label: str | None = None) -> Document:
    """A YAML file whose top level is a mapping."""
    # Text pasted from a web page has no-break spaces, which look like the ones that YAML wants.
    text = files.read_text(path, limits.YAML_BYTES).replace("\N{NO-BREAK SPACE}", " ")
    document = parse(text, Place(label or str(path), 1, path.parent))
    if not isinstance(document.data, dict):
        cause = "is empty" if document.data is None else "must hold `key: value` lines at the top"
        raise InputError(document.problem((), cause))
    return document


def parse(text: str, start: Place) -> Document:
    builder = _Builder(text, start)
    try:
        data = builder.document()
    except YAMLError as error:
        raise InputError(*builder.problems, builder.syntax_problem(error)) from None
    except InputError:
        raise
    except (AssertionError, OverflowError, ValueError):  # how the parser meets these two
        place = builder.place(builder.yaml.reader.line)
        cause = "not valid YAML: an unknown %YAML version, or an escape that is no character"
        raise InputError(*builder.problems, Problem(str(place), cause)) from None
    return Document(data, builder.places, tuple(builder.problems))


class _Builder:
    """Builds data from parser events, so that limits apply before anything has grown."""

    def __init__(self, text: str, start: Place) -> None:
        self.text, self.start = text, start
        self.yaml = YAML(typ="base", pure=True)
        self.events = self.yaml.parse(text)
        self.places: dict[Keys, Place] = {(): start}
        self.problems: list[Problem] = []
        self.anchors: dict[str, tuple[Any, int]] = {}
        self.values = 0

    def document(self) -> Any:
        found: list[Any] = []
        for event in self.events:
            if isinstance(event, events.NodeEvent):
                if found:
                    raise self.refuse(event, "a second YAML document; a file holds only one")
                found.append(self.value(event, ()))
        return found[0] if found else None

    def value(self, event: Any, keys: Keys) -> Any:
        before = self.values
        if isinstance(event, events.AliasEvent):
            if event.anchor not in self.anchors:
                raise self.refuse(event, f"*{event.anchor} names no anchor that ends above it")
            data, size = self.anchors[event.anchor]
            self.count(event, size, len(keys) + _depth(data))
            return data
        self.count(event, 1, len(keys))
        if event.tag:
            raise self.refuse(event, f"YAML tags such as {event.tag} are not supported")
        if isinstance(event, events.ScalarEvent):
            null = not event.style and event.value in ("", "~", "null", "Null", "NULL")
            data = None if null else event.value
        elif isinstance(event, events.SequenceStartEvent):
            data = self.sequence(keys)
        else:
            data = self.mapping(keys)
        if event.anchor:
            self.anchors[event.anchor] = data, self.values - before
        return data

    def sequence(self, keys: Keys) -> list[Any]:
        items: list[Any] = []
        while not isinstance(event := next(self.events), events.SequenceEndEvent):
            self.places[*keys, len(items)] = self.place(event.start_mark.line)
            items.append(self.value(event, (*keys, len(items))))
        return items

    def mapping(self, keys: Keys) -> dict[str, Any]:
        items: dict[str, Any] = {}
        while not isinstance(event := next(self.events), events.MappingEndEvent):
            if not isinstance(event, events.ScalarEvent):
                raise self.refuse(event, "a key must be plain text")
            key, place = event.value, self.place(event.start_mark.line)
            if key in items:
                cause = f"duplicate key '{key}', first given at {self.places[*keys, key]}"
                self.problems.append(Problem(str(place), cause))
            self.places[*keys, key] = place
            items[key] = self.value(next(self.events), (*keys, key))
        merged = items.get("<<")  # YAML's merge key; of several mappings, the first wins
        bases = merged if isinstance(merged, list) else [merged]
        if all(isinstance(base, dict) for base in bases):
            del items["<<"]
            return {key: value for base in [*bases[::-1], items] for key, value in base.items()}
        return items

    def count(self, event: Any, values: int, depth: int) -> None:
        self.values += values
        if self.values > limits.YAML_VALUES:
            cause = f"more than the limit of {limits.YAML_VALUES:,} values, with aliases expanded"
            raise self.refuse(event, cause)
        if depth > limits.YAML_DEPTH:
            raise self.refuse(event, _TOO_DEEP)

    def place(self, line: int) -> Place:
        return Place(self.start.source, line + 1 if self.start.line else 0, self.start.folder)

    def refuse(self, event: Any, cause: str) -> InputError:
        return InputError(*self.problems, Problem(str(self.place(event.start_mark.line)), cause))

    def syntax_problem(self, error: YAMLError) -> Problem:
        if not isinstance(error, MarkedYAMLError):
            line = self.text.count("\n", 0, getattr(error, "position", 0))
            return Problem(str(self.place(line)), "holds a control character; is it a text file?")
        mark = error.problem_mark
        cause = f"not valid YAML: {error.problem}"
        if self.text[mark.index : mark.index + 1] == "\t":
            cause = "a tab, where YAML allows only spaces"
        elif self.text.startswith("```", mark.index):
            cause = "a Markdown fence; keep only the lines between the fences"
        elif error.context and error.context_mark and error.context_mark.line != mark.line:
            cause += f" ({error.context} from line {error.context_mark.line + 1})"
        return Problem(str(self.place(mark.line)), cause)


def _depth(data: Any) -> int:
    if isinstance(data, dict):
        data = list(data.values())
    return 1 + max(map(_depth, data), default=0) if isinstance(data, list) else 0
