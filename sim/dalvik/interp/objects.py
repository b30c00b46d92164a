"""Classes, methods and objects as the running VM holds them (vm/oo/Object.h).

Null is the int 0, as in a Dalvik register. Each class has a Python type whose slots are named
after the fields' byte offsets, so `iget-quick` and `iget` reach the same one.
"""

from __future__ import annotations

from array import array
from collections.abc import Callable, Generator
from typing import TYPE_CHECKING, Any, ClassVar, TypeAlias, TypeVar

from sim.dex.items import STATIC, MethodDef, java_name

if TYPE_CHECKING:
    from sim.dalvik.interp.classes import Class
    from sim.kernel.task import Body

T = TypeVar("T")
# Guest code under way. It yields None when its slice is over, or a Body for its thread to run.
Guest: TypeAlias = Generator["Body[Any] | None", Any, T]
Value: TypeAlias = Any  # a register's: an int, a float or an Object

ARRAY_HEADER, DEEPEST_ARRAY = 16, 255
WIDTHS = {"Z": 1, "B": 1, "C": 2, "S": 2, "J": 8, "D": 8}  # of an element; the rest have 4
# Arrays of floats are lists, like those of references, since they may hold bits or numbers.
TYPECODES = {"Z": "B", "B": "b", "C": "H", "S": "h", "I": "i", "J": "q"}
RANGES = {"Z": range(2), "C": range(2**16)} | {
    kind: range(-(2**bits), 2**bits) for kind, bits in zip("BSIJ", (7, 15, 31, 63), strict=True)
}


class Fault(Exception):
    """The VM is to throw a java.lang throwable, which has yet to be made."""

    def __init__(self, name: str, message: str | None = None, cause: Value = 0) -> None:
        self.name, self.message, self.cause = name, message, cause


class Thrown(Exception):
    """A throwable on its way up the stack."""

    def __init__(self, throwable: Object) -> None:
        self.throwable = throwable


class Halt(BaseException):
    """The program is over, and no handler of its own may say otherwise."""

    def __init__(self, status: int, reason: str | None = None) -> None:
        self.status, self.reason = status, reason


def code_points(units: str) -> str:
    """Java's text has a character for each UTF-16 unit. Python's has one for each pair."""
    return units.encode("utf-16-le", "surrogatepass").decode("utf-16-le", "surrogatepass")


def code_units(text: str) -> str:
    raw = text.encode("utf-16-be", "surrogatepass")
    return "".join(chr(high << 8 | low) for high, low in zip(raw[::2], raw[1::2], strict=True))


def readable(units: str) -> str:
    """As UTF-8 can carry it, with `?` for half a pair."""
    return code_points(units).encode(errors="replace").decode()


def chunk(size: int) -> int:
    """What dlmalloc takes for an object of `size` bytes."""
    return max(16, size + 11 & ~7)


class Object:
    __slots__ = ()
    klass: ClassVar[Class]
    vtable: ClassVar[list[Method]]
    itable: ClassVar[dict[Method, Method]]
    is_a: ClassVar[dict[Class, int]]
    references: ClassVar[Callable[[Any], tuple[Value, ...]] | None] = None
    size: Any  # in the heap: the class's, or an array's own


class Array(Object):
    __slots__ = ("items", "size")
    element: ClassVar[Class]
    width: ClassVar[int]
    blank: ClassVar[array[int] | list[int]]  # one zero
    items: Any


class Method:
    __slots__ = ("definition", "handlers", "image", "number", "owner", "pages", "places", "run")

    def __init__(self, owner: Class, definition: MethodDef, number: int) -> None:
        self.owner, self.definition, self.image, self.number = (
            owner,
            definition,
            owner.image,
            number,
        )
        code = definition.code
        self.pages = owner.image.pages(code.start, 2 * code.length) if code else 0
        # Takes the stack that is left and one value for each argument register.
        self.run: Callable[..., Guest[Value]]
        # For each line of its translation: the pc, and the cost not yet on the meter.
        self.places: list[tuple[int, int]] = []
        self.handlers: dict[int, int] = {}  # from a handler's pc to its label

    def __str__(self) -> str:
        return f"{java_name(self.owner.descriptor)}.{self.definition.ref.name}"

    @property
    def is_static(self) -> bool:
        return bool(self.definition.flags & STATIC)


def layout(base: type[Object], offsets: list[int], every: list[int]) -> type[Object]:
    """A subtype with fields at `offsets`, whose instances start with `every` field zero."""
    members: dict[str, Any] = {"__slots__": tuple(f"f{offset:d}" for offset in offsets)}
    if offsets:
        fields = "".join(f"o.f{offset:d} = " for offset in every)
        exec(f"def __init__(o): {fields}0", {"__builtins__": {}}, members)
    return type("Instance", (base,), members)
