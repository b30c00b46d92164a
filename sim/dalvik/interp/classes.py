"""A linked class, with what running it needs: a Python type, static fields and methods."""

from __future__ import annotations

from array import array
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from operator import attrgetter
from typing import TYPE_CHECKING, Any, TypeVar

from sim.dalvik.interp.objects import (
    TYPECODES,
    WIDTHS,
    Array,
    Fault,
    Method,
    Object,
    Value,
    chunk,
    layout,
)
from sim.dex import classes as linked
from sim.dex.file import DexFile
from sim.dex.items import ABSTRACT, INTERFACE, OBJECT, ClassDef
from sim.kernel.memory.address_space import Mapping
from sim.kernel.memory.pageset import span
from sim.spec.units import PAGE

if TYPE_CHECKING:
    from sim.dalvik.interp.loader import Loader

K = TypeVar("K")
V = TypeVar("V")
REFERENCE = "Ljava/lang/ref/Reference;"
ODEX_HEADER = 40


@dataclass
class Image:
    """A DEX file in the process. One page set holds the code used in both of them."""

    dex: DexFile
    is_core: bool
    first_page: int  # in that set
    mapping: Mapping | None = None

    @property
    def address(self) -> int:
        return self.first_page * PAGE + ODEX_HEADER

    def pages(self, offset: int, size: int = 1) -> int:
        first = (self.address + offset) // PAGE
        return span(first, (self.address + offset + size - 1) // PAGE - first + 1)


class Memo(dict[K, V]):
    """A table that works out each entry when it is first asked for."""

    def __init__(self, work_out: Callable[[K], V]) -> None:
        self._work_out = work_out

    def __missing__(self, key: K) -> V:
        self[key] = value = self._work_out(key)
        return value


class Class:
    def __init__(self, loader: Loader, source: linked.Class) -> None:
        self.loader, self.linked = loader, source
        self.descriptor, self.flags = source.descriptor, source.flags
        self.definition = source.definition or ClassDef(source.descriptor, source.flags, None, ())
        parent = source.superclass
        self.superclass: Class | None = loader.classes[parent] if parent else None
        self.image = loader.core if source.boot else loader.app
        self.is_primitive = len(self.descriptor) == 1
        self.is_reference: bool = self.descriptor == REFERENCE or bool(
            self.superclass and self.superclass.is_reference
        )
        self.absent = not source.boot  # from the simulated VM; the zygote has the core library
        self.cold = source.definition is not None  # its initialisation has yet to succeed or start
        self.failed = self.ready = False
        self.statics: list[Value] = [0] * len(self.definition.static_fields)
        self.methods = {key: loader.add_method(self, each) for key, each in source.methods.items()}
        fields = [(f.offset, f) for each in source.lineage() for f in each.fields.values()]
        self._fields = {offset: field for offset, field in fields if offset is not None}
        self.slots = [f"f{offset}" for offset in self._fields]
        self.type: Any = self._array_type() if source.element else self._instance_type()
        self.type.klass = self
        self.type.is_a, self.type.itable = Memo(self._is_a), Memo(self._implementation)
        self.type.vtable = [self._method(each) for each in source.vtable]
        finalizer = source.virtual(("finalize", "()V"))
        overridden = finalizer and finalizer.owner.descriptor != OBJECT
        self.finalizer = self._method(finalizer) if finalizer and overridden else None

    @cached_property
    def mirror(self) -> Value:
        """Its java.lang.Class."""
        mirror = self.loader.mirror_type()
        mirror.of = self
        return mirror

    def slot(self, name: str) -> str:
        return next(f"f{at}" for at, field in self._fields.items() if field.ref.name == name)

    def check_concrete(self) -> None:
        if self.flags & (ABSTRACT | INTERFACE):
            raise Fault("InstantiationError", str(self.linked))

    def _method(self, method: linked.Method) -> Method:
        owner = self if method.owner is self.linked else self.loader.classes[method.owner]
        return owner.methods[method.ref.name, method.ref.proto.descriptor]

    def _instance_type(self) -> type[Object]:
        own = [at for at, field in self._fields.items() if field.owner is self.linked]
        kind = layout(self.superclass.type if self.superclass else Object, own, [*self._fields])
        kind.size = chunk(self.linked.size or 0)
        strong = [
            f"f{at}"
            for at, field in self._fields.items()
            if field.ref.type[0] in "L[" and field.ref.owner != REFERENCE
        ]
        # With one name, attrgetter would not make a tuple.
        kind.references = attrgetter(*strong, strong[0]) if strong else None
        return kind

    def _array_type(self) -> type[Array]:
        assert self.linked.element
        element = self.loader.classes[self.linked.element]
        code = TYPECODES.get(element.descriptor)
        members = {
            "__slots__": (),
            "element": element,
            "width": WIDTHS.get(element.descriptor, 4),
            "blank": array(code, [0]) if code else [0],
            "references": None if element.is_primitive else attrgetter("items"),
        }
        return type("Array", (Array,), members)

    def _is_a(self, other: Class) -> int:
        source, target = self.linked, other.linked
        while source.element and target.element:
            source, target = source.element, target.element
        return int(target in source.lineage() or target in source.interfaces)

    def _implementation(self, wanted: Method) -> Method:
        """The verifier does not check interface types, so this must."""
        ref = wanted.definition.ref
        found = self.linked.virtual((ref.name, ref.proto.descriptor))
        if not found or not self.type.is_a[wanted.owner]:
            raise Fault("IncompatibleClassChangeError", "interface not implemented")
        return self._method(found)
