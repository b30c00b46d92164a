"""The core library's native methods, other than reflection's.

These are all that a program can reach beyond its own objects, and none of them touches the host.
Each takes the machine, then its receiver and arguments. A String argument arrives as text, text
that is returned becomes a String, and a native that must wait is a generator. Costs are in ARM
instructions, and assumed.
"""

from __future__ import annotations

import math
import unicodedata
from collections.abc import Callable
from types import GeneratorType
from typing import TYPE_CHECKING, Any, TypeVar

from sim.dalvik.interp import costs, numbers
from sim.dalvik.interp.objects import (
    Array,
    Fault,
    Guest,
    Halt,
    Method,
    Value,
    code_points,
    code_units,
    readable,
)
from sim.spec.units import MS

if TYPE_CHECKING:
    from sim.dalvik.interp.machine import Machine

F = TypeVar("F", bound=Callable[..., Any])
STRING = "Ljava/lang/String;"
NATIVES: dict[str, tuple[Callable[..., Any], int]] = {}
_MOST_PLACES = 10_000
_CODE_POINTS = range(0x110000)


def native(*names: str, cost: int = 10) -> Callable[[F], F]:
    def register(function: F) -> F:
        NATIVES.update(dict.fromkeys(names, (function, cost)))
        return function

    return register


def bridge(m: Machine, method: Method) -> Callable[..., Guest[Value]]:
    """What calling a native method runs. Only the core library has any."""
    name = str(method).removeprefix("java.lang.")
    if name not in NATIVES or not method.image.is_core:
        raise Fault("UnsatisfiedLinkError", str(method))
    (function, cost), proto = NATIVES[name], method.definition.ref.proto
    convert = {"F": numbers.as_float, "D": numbers.as_double, STRING: m.objects.text}
    if function in _RAW:
        convert.clear()
    kinds = ("this",) * (not method.is_static) + proto.parameters
    starts = [n + sum(kind in "JD" for kind in kinds[:n]) for n in range(len(kinds))]
    readers = [(start, convert.get(kind)) for start, kind in zip(starts, kinds, strict=True)]
    frame = m.frame_size(len(kinds))

    def run_native(sp: int, *words: Value) -> Guest[Value]:
        this_method = method  # noqa: F841  (stack traces look for it)
        if sp < frame:
            raise Fault("StackOverflowError")
        m.sp = sp - frame
        m.work(costs.NATIVE_CALL + cost)
        result = function(m, *[read(words[at]) if read else words[at] for at, read in readers])
        if isinstance(result, GeneratorType):
            result = yield from result
        return (yield from m.objects.string(result)) if isinstance(result, str) else result

    return run_native


@native("Object.hashCode", "System.identityHashCode")
def _hash_code(m: Machine, this: Value) -> int:
    return m.objects.identity(this) if this else 0


@native("Object.getClass")
def _get_class(m: Machine, this: Value) -> Value:
    return this.klass.mirror


@native("Object.notify")
def _notify(m: Machine, this: Value) -> None:
    m.monitor(this, -1)
    m.monitor(this, 1)


@native("Object.copy")
def _copy(m: Machine, this: Value) -> Guest[Value]:
    return m.objects.copy(this)


@native("Thread.holdsLock")
def _holds_lock(m: Machine, target: Value) -> int:
    return int(target in m.locks)


@native("Thread.sleep")
def _sleep(m: Machine, milliseconds: int) -> Guest[None]:
    if milliseconds < 0:
        raise Fault("IllegalArgumentException", "timeout value is negative")
    yield m.sleep(milliseconds * MS)


@native("System.nanoTime", cost=400)
def _nano_time(m: Machine) -> int:
    return (m.now - m.vm.kernel.booted_at) * 1000


@native("System.gc")
def _gc(m: Machine) -> Guest[None]:
    return m.objects.collect()


@native("System.runFinalization")
def _finalize(m: Machine) -> Guest[None]:
    return m.objects.finalize()


@native("System.exit")
def _exit(m: Machine, status: int) -> None:
    raise Halt(status & 255)


@native("System.arraycopy", cost=40)
def _array_copy(m: Machine, source: Value, start: int, target: Value, at: int, count: int) -> None:
    if not source or not target:
        raise Fault("NullPointerException")
    if not isinstance(source, Array) or not isinstance(target, Array):
        raise Fault("ArrayStoreException", "source and destination must be arrays")
    element = target.element
    if source.element is not element and (element.is_primitive or source.element.is_primitive):
        raise Fault("ArrayStoreException", "source and destination arrays are incompatible")
    if min(start, at, count) < 0 or count > min(len(source.items) - start, len(target.items) - at):
        raise Fault("ArrayIndexOutOfBoundsException")
    m.work(count * source.width // costs.COPIED_BYTES)
    items, fit = source.items[start : start + count], count
    if not source.is_a[target.klass]:
        fit = next((n for n, item in enumerate(items) if item and not item.is_a[element]), count)
    target.items[at : at + fit] = items[:fit]
    if fit < count:
        raise m.bad_store(items[fit], target)


@native("java.io.PrintStream.write", cost=3000)
def _write(m: Machine, descriptor: int, text: str, newline: int) -> None:
    m.work(40 * len(text))
    m.write(descriptor, readable(text) + "\n" * newline)


@native("String.intern", cost=100)
def _intern(m: Machine, this: Value) -> Value:
    return m.objects.intern(this)


def _recased(change: Callable[[str], str]) -> Callable[[Machine, Value], str]:
    def recase(m: Machine, this: Value) -> str:
        text = m.objects.text(this)
        m.work(40 * len(text))
        return code_units(change(code_points(text)))

    return recase


def _is(test: Callable[[str], bool]) -> Callable[[int], int]:
    return lambda code: int(code in _CODE_POINTS and test(chr(code)))


def _to(change: Callable[[str], str]) -> Callable[[int], int]:
    def changed(code: int) -> int:
        text = change(chr(code)) if code in _CODE_POINTS else ""
        return ord(text) if len(text) == 1 else code

    return changed


def _parsed(text: str, is_float: bool) -> float:
    value = numbers.parse(text, is_float)
    if value is None:
        raise Fault("NumberFormatException", f'For input string: "{text}"')
    return value


def _decimal(form: Callable[[float, int], str]) -> Callable[[Machine, float, int], str]:
    def decimal(m: Machine, value: float, places: int) -> str:
        if not 0 <= places <= _MOST_PLACES:
            raise Fault("IllegalArgumentException", f"a precision of {places}")
        return form(value, places)

    return decimal


@native("String.getBytes", cost=100)
def _encode(m: Machine, this: Value) -> Guest[Value]:
    data = code_points(m.objects.text(this)).encode(errors="replace")
    m.work(20 * len(data))
    return m.objects.array_of(m.loader.array("[B"), memoryview(data).cast("b").tolist())


@native("String.decode", cost=100)
def _decode(m: Machine, utf8: Value) -> str:
    m.work(20 * len(utf8.items))
    return code_units(bytes(byte & 255 for byte in utf8.items).decode(errors="replace"))


@native("Float.floatToRawIntBits", cost=2)
def _float_bits(m: Machine, value: Value) -> int:
    return numbers.float_bits(value)


@native("Double.doubleToRawLongBits", cost=2)
def _double_bits(m: Machine, value: Value) -> int:
    return numbers.double_bits(value)


_RAW = _float_bits, _double_bits  # a NaN's bits must reach them unconverted


def _total(function: Callable[..., float], at_zero: float = math.nan) -> Callable[..., float]:
    """Python raises where C returns NaN or infinity."""

    def total(*arguments: float) -> float:
        try:
            return function(*arguments)
        except ValueError:
            return math.nan if arguments[0] else at_zero
        except OverflowError:
            return math.inf

    return total


def _whole(rounding: Callable[[float], int]) -> Callable[[float], float]:
    return lambda x: math.copysign(rounding(x), x) if math.isfinite(x) else x


def _pure(function: Callable[..., Any]) -> Callable[..., Any]:
    return lambda m, *arguments: function(*arguments)


_PURE: dict[str, tuple[Callable[..., Any], int]] = {
    **{
        f"Math.{name}": (_total(getattr(math, name)), 1500)
        for name in ("cbrt", "sin", "cos", "tan", "asin", "acos", "atan", "atan2", "hypot", "exp")
    },
    **{f"Math.{name}": (_total(getattr(math, name)), 2000) for name in ("expm1", "cosh", "tanh")},
    "Math.sinh": (lambda x: math.copysign(_total(math.sinh)(x), x), 2000),
    "Math.log1p": (lambda x: -math.inf if x == -1 else _total(math.log1p)(x), 1500),
    "Math.sqrt": (_total(math.sqrt), 600),
    "Math.log": (_total(math.log, -math.inf), 1500),
    "Math.log10": (_total(math.log10, -math.inf), 1500),
    "Math.pow": (numbers.power, 3000),
    "Math.floor": (_whole(math.floor), 80),
    "Math.rint": (_whole(round), 120),
    "Float.toString": (lambda x: numbers.text(x, True), 4000),
    "Double.toString": (lambda x: numbers.text(x, False), 6000),
    "Float.parseFloat": (lambda text: _parsed(text, True), 4000),
    "Double.parseDouble": (lambda text: _parsed(text, False), 4000),
    "Float.intBitsToFloat": (int, 2),  # bits are already a float
    "Double.longBitsToDouble": (int, 2),
    "Character.isLetter": (_is(str.isalpha), 10),
    "Character.isUpperCase": (_is(str.isupper), 10),
    "Character.isLowerCase": (_is(str.islower), 10),
    "Character.isWhitespace": (_is(lambda c: c.isspace() and c not in "\x85\xa0\u2007\u202f"), 10),
    "Character.isSpaceChar": (_is(lambda c: unicodedata.category(c)[0] == "Z"), 10),
    "Character.toUpperCase": (_to(str.upper), 10),
    "Character.toLowerCase": (_to(str.lower), 10),
    "Character.decimal": (
        lambda c: unicodedata.decimal(chr(c), -1) if c in _CODE_POINTS else -1,
        10,
    ),
}
NATIVES |= {name: (_pure(function), cost) for name, (function, cost) in _PURE.items()}
NATIVES |= {
    "Formats.fixed": (_decimal(numbers.fixed), 4000),
    "Formats.scientific": (_decimal(numbers.scientific), 4000),
    "String.toUpperCase": (_recased(str.upper), 100),
    "String.toLowerCase": (_recased(str.lower), 100),
    "Runtime.maxMemory": (lambda m, _: m.vm.heap.maximum, 10),
    "Runtime.totalMemory": (lambda m, _: m.objects.totals()[0], 10),
    "Runtime.freeMemory": (lambda m, _: m.objects.totals()[1], 10),
}
