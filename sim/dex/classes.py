"""Classes as the VM holds them once they are linked, and the ways that linking fails."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, field
from enum import Enum, StrEnum

from sim.dex.items import (
    CONSTRUCTOR,
    INTERFACE,
    PRIVATE,
    PUBLIC,
    STATIC,
    ClassDef,
    Code,
    FieldRef,
    MethodRef,
    java_name,
)

OBJECT_HEADER = 8  # a class pointer and a lock


class Failure(StrEnum):
    """In the order of Dalvik's VerifyError, which counts from 1."""

    GENERIC = "generic"
    NO_CLASS = "no-class"
    NO_FIELD = "no-field"
    NO_METHOD = "no-method"
    ACCESS_CLASS = "access-class"
    ACCESS_FIELD = "access-field"
    ACCESS_METHOD = "access-method"
    CLASS_CHANGE = "class-change"
    INSTANTIATION = "instantiation"


_ERRORS = {
    Failure.GENERIC: "VerifyError",
    Failure.NO_CLASS: "NoClassDefFoundError",
    Failure.NO_FIELD: "NoSuchFieldError",
    Failure.NO_METHOD: "NoSuchMethodError",
    Failure.CLASS_CHANGE: "IncompatibleClassChangeError",
    Failure.INSTANTIATION: "InstantiationError",
}


class LinkError(Exception):
    """`subject` is the class or member at fault, and `error` what java.lang class is thrown."""

    def __init__(self, kind: Failure, subject: object, message: str, error: str = "") -> None:
        super().__init__(message)
        self.kind = kind
        self.subject = str(subject)
        self.message = message
        self.error = error or _ERRORS.get(kind, "IllegalAccessError")

    def again(self) -> LinkError:
        """A copy to raise, since a remembered exception would gather every traceback."""
        return LinkError(self.kind, self.subject, self.message, self.error)


class Known(Enum):
    FULLY = "its definition was read"
    TABLED = "the framework table gives its superclass and size, and no members"
    ASSUMED = "only its name says that the framework has it"
    ABSENT = "it cannot be loaded, and the verifier lets it stand for Object"


@dataclass(eq=False, slots=True)
class Field:
    owner: Class
    ref: FieldRef
    flags: int
    offset: int | None = None  # in an instance; None if static, or if a superclass is not known


@dataclass(eq=False, slots=True)
class Method:
    owner: Class
    ref: MethodRef
    flags: int
    code: Code | None = None
    slot: int | None = None  # in the vtable or interface; None if direct, or if it is not known

    @property
    def direct(self) -> bool:
        return bool(self.flags & (STATIC | PRIVATE | CONSTRUCTOR)) or self.ref.name[:1] == "<"


@dataclass(eq=False, slots=True, repr=False)
class Class:
    descriptor: str
    flags: int
    boot: bool = True
    known: Known = Known.FULLY
    definition: ClassDef | None = None
    superclass: Class | None = None
    element: Class | None = None  # of an array, with one dimension fewer
    interfaces: list[Class] = field(default_factory=list)  # flattened, in Dalvik's order
    fields: dict[tuple[str, str], Field] = field(default_factory=dict)  # own, by name and type
    methods: dict[tuple[str, str], Method] = field(default_factory=dict)  # by name and descriptor
    vtable: list[Method] = field(default_factory=list)  # as far as its slots are known
    slots: int = 0  # the vtable's length, or an interface's methods; an estimate if not all known
    size: int | None = OBJECT_HEADER  # of an instance
    linear_alloc: int = 0

    def __repr__(self) -> str:
        return java_name(self.descriptor)

    @property
    def is_interface(self) -> bool:
        return bool(self.flags & INTERFACE)

    @property
    def package(self) -> str:
        return self.descriptor.lstrip("[").rpartition("/")[0]

    def lineage(self) -> Iterator[Class]:
        """Itself, then each superclass."""
        current: Class | None = self
        while current:
            yield current
            current = current.superclass

    def virtual(self, key: tuple[str, str]) -> Method | None:
        for ancestor in self.lineage():
            if (method := ancestor.methods.get(key)) and not method.direct:
                return method
        return None

    def can_see(self, other: Class) -> bool:
        return bool(other.flags & PUBLIC) or self.shares_package(other)

    def shares_package(self, other: Class) -> bool:
        return self.boot == other.boot and self.package == other.package
