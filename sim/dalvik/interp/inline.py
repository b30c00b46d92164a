"""What `execute-inline` calls in place of a library method, with no frame (vm/InlineNative.c).

Each takes argument registers as they are, so a wide value is followed by one to ignore.
"""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from typing import TYPE_CHECKING, Any

from sim.dalvik.interp.costs import SHIFT
from sim.dalvik.interp.natives import NATIVES
from sim.dalvik.interp.numbers import as_double, as_float, double_bits, float_bits
from sim.dalvik.interp.objects import Fault, Value

if TYPE_CHECKING:
    from sim.dalvik.interp.machine import Machine

_BODY = 8 << SHIFT  # ARM instructions in a short one; assumed
_SCAN = 4  # for each character looked at; assumed


def inline(m: Machine, signature: str) -> Callable[..., Value]:
    name, _, proto = signature.partition("->")[2].partition("(")
    if name in ("sqrt", "sin", "cos"):
        return partial(_library, m, *NATIVES[f"Math.{name}"])
    return partial(_BY_NAME.get(name) or _ABS[proto[0]], m)


def _library(m: Machine, function: Callable[..., Any], cost: int, x: Value, _: Value) -> Value:
    m.work(cost)
    return function(m, as_double(x))


def _length(m: Machine, this: Value) -> Value:
    m.meter += _BODY
    return m.objects.window(this)[2]


def _char_at(m: Machine, this: Value, index: int) -> Value:
    m.meter += 2 * _BODY
    chars, offset, count = m.objects.window(this)
    if not 0 <= index < count:
        raise Fault("StringIndexOutOfBoundsException")
    return chars.items[offset + index]


def _compare(m: Machine, this: Value, other: Value) -> int:
    (mine, at, count), (theirs, start, length) = m.objects.window(this), m.objects.window(other)
    mine, theirs, shared = mine.items, theirs.items, min(count, length)
    same = next((n for n in range(shared) if mine[at + n] != theirs[start + n]), shared)
    m.work(20 + _SCAN * same)
    return int(count - length if same == shared else mine[at + same] - theirs[start + same])


def _equals(m: Machine, this: Value, other: Value) -> int:
    count = _length(m, this)
    if this is other or type(other) is not type(this):
        return int(this is other)
    return int(count == _length(m, other) and not _compare(m, this, other))


def _index_of(m: Machine, this: Value, code: int, start: int = 0) -> int:
    chars, offset, count = m.objects.window(this)
    first, *rest = divmod(code, 0x400) if 0xFFFF < code <= 0x10FFFF else (code,)
    first += 0xD7C0 * len(rest)
    found = start = max(start, 0)
    try:
        while True:
            found = chars.items.index(first, offset + found, offset + count - len(rest)) - offset
            if not rest or chars.items[offset + found + 1] == 0xDC00 + rest[0]:
                break
            found += 1
    except ValueError:
        found = -1
    m.work(20 + _SCAN * max(0, (count if found < 0 else found) - start))
    return found


def _short(function: Callable[..., Value]) -> Callable[..., Value]:
    def run(m: Machine, *words: Value) -> Value:
        m.meter += _BODY
        return function(*words)

    return run


_ABS = {
    "I": _short(lambda x: x if x == -(2**31) else abs(x)),
    "J": _short(lambda x, _: x if x == -(2**63) else abs(x)),
    "F": _short(lambda x: abs(as_float(x))),
    "D": _short(lambda x, _: abs(as_double(x))),
}
_BY_NAME: dict[str, Callable[..., Value]] = {
    "emptyInlineMethod": _short(int),
    "length": _length,
    "isEmpty": lambda m, this: int(not _length(m, this)),
    "charAt": _char_at,
    "compareTo": _compare,
    "equals": _equals,
    "indexOf": _index_of,
    "fastIndexOf": _index_of,
    "min": _short(min),
    "max": _short(max),
    "floatToRawIntBits": _short(float_bits),
    "floatToIntBits": _short(lambda x: float_bits(as_float(x))),
    "intBitsToFloat": _short(int),
    "doubleToRawLongBits": _short(lambda x, _: double_bits(x)),
    "doubleToLongBits": _short(lambda x, _: double_bits(as_double(x))),
    "longBitsToDouble": _short(lambda x, _: x),
}
