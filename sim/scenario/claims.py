"""Judges the claims of `expect: {that: ...}` against a result."""

import operator
from collections.abc import Callable
from statistics import fmean
from typing import Any

from pydantic import BaseModel

from sim.results.run import Result
from sim.spec.claims import Claim, Lookup

_COMPARE: dict[str, Callable[[Any, Any], bool]] = {
    "==": operator.eq,
    "!=": operator.ne,
    "<": operator.lt,
    "<=": operator.le,
    ">": operator.gt,
    ">=": operator.ge,
    "contains": operator.contains,
}
_AGGREGATE: dict[str, Callable[[Any], Any]] = {"sum": sum, "mean": fmean, "min": min, "max": max}
_NAMING_KEYS = ("name", "process", "app", "command")


class Absent(Exception):
    """The run has no such item, which fails the claim."""


class Judge:
    def __init__(self, result: Result) -> None:
        self.result, self.aliases = result, result.app_processes

    def verdict(self, claim: Claim) -> tuple[bool, str]:
        """Whether it holds, and what was found."""
        try:
            left = self._value(claim.left)
            right = self._value(claim.right) if isinstance(claim.right, Lookup) else claim.right
            if isinstance(right, float) and isinstance(left, str):
                right = f"{right:g}"
            if (
                claim.comparison in ("==", "!=")
                and isinstance(right, str)
                and self._is(left, right)
            ):
                right = left
            holds = _COMPARE[claim.comparison](left, right)
        except Absent as absent:
            return False, str(absent)
        except TypeError:
            return False, "values that cannot be compared"
        both = isinstance(claim.right, Lookup)
        return holds, f"{_show(left)} and {_show(right)}" if both else _show(left)

    def _value(self, lookup: Lookup) -> Any:
        value: Any = self.result
        for part in lookup.parts:
            value = self._select(value, part[1:-1].strip()) if part[0] == "[" else _key(value, part)
        if lookup.aggregate:
            items = value if isinstance(value, tuple | dict) else (value,)
            if not items and lookup.aggregate not in ("count", "sum"):
                raise Absent("no items")
            value = _AGGREGATE.get(lookup.aggregate, len)(items)
        return value if lookup.factor is None else value * lookup.factor

    def _select(self, items: Any, selector: str) -> Any:
        """`[2]` by position, `[end]` by name, `[by=lmk]` all that match."""
        if not isinstance(items, tuple):
            return _key(items, selector)
        if "=" in selector:
            key, wanted = (side.strip() for side in selector.split("=", 1))
            return tuple(item for item in items if self._is(_key(item, key), wanted))
        if selector.removeprefix("-").isdecimal():
            if not -len(items) <= int(selector) < len(items):
                raise Absent(f"only {len(items)} items")
            return items[int(selector)]
        for item in reversed(items):
            if any(self._is(getattr(item, key, ""), selector) for key in _NAMING_KEYS):
                return item
        raise Absent(f"no '{selector}'")

    def _is(self, value: object, wanted: str) -> bool:
        """An app's name, in any case, and its process's name mean the same."""
        found, process = value if isinstance(value, str) else _show(value), self.aliases.get
        return process(found, found) == process(wanted.lower(), wanted) or found == wanted


def _key(value: Any, key: str) -> Any:
    if value is None:
        raise Absent(f"null, with no '{key}'")
    if isinstance(value, tuple):
        return tuple(_key(item, key) for item in value)
    if isinstance(value, dict):
        if key not in value:
            raise Absent(f"no '{key}'")
        return value[key]
    if not (isinstance(value, BaseModel) and key in type(value).model_fields):
        raise Absent(f"no '{key}'")
    return getattr(value, key)


def _show(value: object) -> str:
    if isinstance(value, bool) or value is None:
        return {True: "true", False: "false", None: "null"}[value]
    return f"{round(value, 3):.12g}" if isinstance(value, float) else str(value)[:200]
