"""Holds a claim against the types of a result, so that a misspelling is refused before the run.

Otherwise `count(kills[by=lkm]) == 0` would hold on every phone.
"""

from types import NoneType, UnionType
from typing import Annotated, Any, Literal, Union, get_args, get_origin

from pydantic import BaseModel

from sim.errors import suggest
from sim.results.run import Result
from sim.spec.claims import Claim, Lookup


def checked(claim: Claim) -> Claim:
    """The claim, with a dotted word on its right taken as text. Raises ValueError."""
    left, right = _type_of(claim.left), claim.right
    if isinstance(right, Lookup):
        plain = not (right.aggregate or right.factor or any("[" in part for part in right.parts))
        if not plain or right.parts[0] in Result.model_fields:
            _type_of(right)
            return claim
        right = ".".join(right.parts)  # such as a package's name
    if claim.comparison != "contains" and isinstance(right, str):
        _check_word(left, right)
    return claim._replace(right=right)


def _type_of(lookup: Lookup) -> Any:
    kind: Any = Result
    for part in lookup.parts:
        kind = _selected(kind, part[1:-1].strip()) if part[0] == "[" else _field(kind, part)
    reckons = lookup.aggregate or lookup.factor is not None
    if reckons and lookup.aggregate != "count" and _is_record(_item(kind) or kind):
        raise ValueError("only numbers can be added or scaled; name a key, as in kills.rss_kb")
    return float if lookup.aggregate else kind


def _selected(kind: Any, selector: str) -> Any:
    item = _item(kind)
    if item is None:
        return _field(kind, selector)
    if "=" not in selector:
        return item
    key, wanted = (side.strip() for side in selector.split("=", 1))
    _check_word(_field(item, key), wanted)
    return kind


def _field(kind: Any, key: str) -> Any:
    if item := _item(kind):
        return tuple[_field(item, key), ...]  # type: ignore[misc]
    if get_origin(kind) is dict:
        return _bare(get_args(kind)[1])
    if kind is Any:
        return Any
    fields = kind.model_fields if _is_record(kind) else {}
    if key not in fields:
        raise ValueError(f"the result has no key '{key}' there; {suggest(key, fields)}")
    return _bare(fields[key].annotation)


def _check_word(kind: Any, word: str) -> None:
    if word == "null":
        return
    if get_origin(kind) is Literal and word not in (choices := [*map(str, get_args(kind))]):
        raise ValueError(f"that key is never '{word}'; {suggest(word, choices)}")
    if kind is bool and word not in ("true", "false"):
        raise ValueError(f"that key is true or false, never '{word}'")
    if kind in (int, float) and not word.removeprefix("-").replace(".", "", 1).isdecimal():
        raise ValueError(f"'{word}' is not a plain number; a key's ending gives its unit")
    if _is_record(kind) or get_origin(kind) in (tuple, dict):
        raise ValueError(f"a list or record is never '{word}'; choose an item, as in [-1].kind")


def _item(kind: Any) -> Any:
    """What a list holds. None if `kind` is not a list."""
    if get_origin(kind) is not tuple:
        return None
    first, *rest = get_args(kind)
    return _bare(first) if rest == [...] else Any


def _bare(kind: Any) -> Any:
    """Without `| None` and annotations."""
    if get_origin(kind) is Annotated:
        return _bare(get_args(kind)[0])
    if get_origin(kind) in (Union, UnionType):
        kinds = [each for each in get_args(kind) if each is not NoneType]
        return _bare(kinds[0]) if len(kinds) == 1 else Any
    return kind


def _is_record(kind: Any) -> bool:
    return isinstance(kind, type) and issubclass(kind, BaseModel)
