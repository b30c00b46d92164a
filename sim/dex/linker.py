"""Loading and linking classes as vm/oo/Class.c does: vtables, interface tables, field offsets,
and what each takes from LinearAlloc.

Left out: class loaders beyond the boot one and the app's. A class that fails to link is charged
once, although Dalvik loads it, and leaks its blocks, again at every attempt.
"""

from collections.abc import Iterable

from sim.dex import framework
from sim.dex.classes import OBJECT_HEADER, Class, Failure, Field, Known, LinkError, Method
from sim.dex.items import (
    ABSTRACT,
    FINAL,
    INTERFACE,
    MIRANDA,
    OBJECT,
    PUBLIC,
    ClassDef,
    java_name,
)
from sim.dex.layout import place_fields
from sim.spec.dexopt import DexoptRules
from sim.spec.units import MB

LINEAR_ALLOC_START = 4100  # a guard page, and the first block's header
LINEAR_ALLOC_CAP = 128 * MB  # linking stops here, far past any release's limit
_FIELD_SIZE, _POINTER = 20, 4
_DEEPEST = 100  # superclasses and interfaces above one class
_ARRAY_INTERFACES = ("Ljava/lang/Cloneable;", "Ljava/io/Serializable;")


class Linker:
    """With `boot` as None, the framework table stands in for the boot class path."""

    def __init__(
        self,
        rules: DexoptRules,
        boot: Iterable[ClassDef] | None,
        app: Iterable[ClassDef],
        interface_code: bool = False,
    ) -> None:
        self.rules = rules
        self.interface_code = interface_code  # static and default methods, legal from DEX 037
        self.tabled = boot is None
        self.boot = _by_name([framework.OBJECT_CLASS] if boot is None else boot)
        self.app = _by_name(app)
        self.loaded: dict[str, Class] = {}
        self.failed: dict[str, LinkError] = {}
        self.charged: list[Class] = []  # every class that took LinearAlloc, linked or not
        self.linear_alloc = LINEAR_ALLOC_START
        self._loading: list[str] = []

    def load(self, descriptor: str) -> Class:
        """A linked class, array class or primitive type. Raises LinkError."""
        if found := self.loaded.get(descriptor):
            return found
        if descriptor in self.failed:
            raise self.failed[descriptor].again()
        if descriptor in self._loading or len(self._loading) > _DEEPEST:
            cause = f"{java_name(descriptor)} inherits from itself, or from too many classes"
            raise LinkError(Failure.NO_CLASS, descriptor, cause, "ClassCircularityError")
        if descriptor[0] == "[":
            return self._array(descriptor)
        self._loading.append(descriptor)
        try:
            found = self.loaded[descriptor] = self._define(descriptor)
        except LinkError as error:
            self.failed[descriptor] = error.again()
            raise
        finally:
            self._loading.pop()
        return found

    def find(self, descriptor: str) -> Class | None:
        try:
            return self.load(descriptor)
        except LinkError:
            return None

    def _define(self, descriptor: str) -> Class:
        if len(descriptor) == 1:
            return Class(descriptor, PUBLIC | FINAL | ABSTRACT)
        if descriptor in self.boot:
            return self._link(self.boot[descriptor], boot=True)
        facts = framework.facts(descriptor, self.rules.api) if self.tabled else None
        if descriptor in self.app and not (facts and facts.known is Known.TABLED):
            return self._link(self.app[descriptor], boot=False)
        if facts:
            return self._estimate(descriptor, facts)
        raise LinkError(Failure.NO_CLASS, descriptor, f"no class {java_name(descriptor)}")

    def _array(self, descriptor: str) -> Class:
        found, root = self.load(descriptor.lstrip("[")), self.load(OBJECT)
        for _ in range(len(descriptor) - len(found.descriptor)):
            name, flags = "[" + found.descriptor, found.flags & PUBLIC | FINAL | ABSTRACT
            if name not in self.loaded:
                array = Class(name, flags, found.boot, superclass=root, element=found)
                array.vtable, array.slots = root.vtable, root.slots
                array.interfaces = list(filter(None, map(self.find, _ARRAY_INTERFACES)))
                self.loaded[name] = array
                self.charged.append(array)
                self._allocate(array, 2 * _POINTER, 4 * _POINTER)
            found = self.loaded[name]
        return found

    def _estimate(self, descriptor: str, facts: framework.Facts) -> Class:
        root = self.load(OBJECT)
        parent = self.load(facts.parent) if facts.parent else None
        new = Class(descriptor, PUBLIC, known=facts.known, superclass=root, size=None)
        self.charged.append(new)
        if facts.interface:
            new.flags |= INTERFACE | ABSTRACT
            new.interfaces = [parent, *parent.interfaces] if parent else []
            new.slots = facts.methods
            self._allocate(new, facts.methods * self.rules.method_size)
            return new
        new.superclass = parent or root
        new.vtable, new.slots = root.vtable, new.superclass.slots + facts.methods
        # Assumed: overrides and direct methods add half as many again, and a field for every three.
        methods, fields = 4 + facts.methods * 3 // 2, facts.methods // 3
        sizes = methods * self.rules.method_size, fields * _FIELD_SIZE, new.slots * _POINTER
        self._allocate(new, *sizes)
        return new

    def _allocate(self, owner: Class, *sizes: int) -> None:
        taken = sum((size + 4 + 7) & ~7 for size in sizes if size)
        owner.linear_alloc += taken
        self.linear_alloc += taken
        if self.linear_alloc > LINEAR_ALLOC_CAP:
            cause = "LinearAlloc is exhausted"
            raise LinkError(Failure.NO_CLASS, owner.descriptor, cause, "VirtualMachineError")

    def _link(self, source: ClassDef, boot: bool) -> Class:
        new = Class(source.descriptor, source.flags & 0xFFFF, boot, definition=source)
        self.charged.append(new)
        self._allocate(
            new,
            len(source.interfaces) * _POINTER,
            len(source.instance_fields) * _FIELD_SIZE,
            len(source.direct_methods) * self.rules.method_size,
            len(source.virtual_methods) * self.rules.method_size,
        )
        parent = new.superclass = self.load(source.superclass) if source.superclass else None
        declared = [self.load(name) for name in source.interfaces]
        _check_parents(new, declared)
        methods = [Method(new, *method) for method in source.methods]
        new.methods = {(m.ref.name, m.ref.proto.descriptor): m for m in methods}
        self._fill_vtable(new, methods[len(source.direct_methods) :])
        added = self._flatten_interfaces(new, declared)
        if not new.is_interface:
            self._implement(new, added, len(source.virtual_methods))
        fields = [Field(new, *field) for field in source.instance_fields + source.static_fields]
        new.fields = {(field.ref.name, field.ref.type): field for field in fields}
        start = parent.size if parent else OBJECT_HEADER
        new.size = start and place_fields(fields[: len(source.instance_fields)], start)
        return new

    def _fill_vtable(self, new: Class, virtuals: list[Method]) -> None:
        parent = None if new.is_interface else new.superclass
        if not new.is_interface:
            self._allocate(new, _POINTER * (len(virtuals) + (parent.slots if parent else 0)))
        if parent:
            new.vtable, new.slots = parent.vtable.copy(), parent.slots
        for method in virtuals:
            inherited = parent and parent.virtual((method.ref.name, method.ref.proto.descriptor))
            if not inherited:
                _append(new, method)
            elif inherited.flags & FINAL:
                cause = f"{new}.{method.ref.name} overrides a final method of {inherited.owner}"
                raise LinkError(Failure.NO_CLASS, new.descriptor, cause, "VirtualMachineError")
            elif inherited.slot is not None:
                method.slot = inherited.slot
                new.vtable[inherited.slot] = method
        if new.slots > 0xFFFF:
            cause = f"{new} has {new.slots:,} virtual methods"
            raise LinkError(Failure.NO_CLASS, new.descriptor, cause, "VirtualMachineError")

    def _flatten_interfaces(self, new: Class, declared: list[Class]) -> list[Class]:
        """Returns the entries that follow the superclass's."""
        inherited = new.superclass.interfaces if new.superclass else []
        entries = len(inherited) + sum(1 + len(interface.interfaces) for interface in declared)
        self._allocate(new, 2 * _POINTER * entries)
        added: list[Class] = []
        seen = set(inherited) if declared else set()
        for interface in declared:
            above = interface.interfaces
            if self.rules.merges_interfaces:
                seen.add(interface)
                above = [entry for entry in dict.fromkeys(above) if entry not in seen]
                seen.update(above)
            added += interface, *above
        new.interfaces = inherited + added
        return added

    def _implement(self, new: Class, interfaces: list[Class], declared: int) -> None:
        """Gives a Miranda method to each interface method that the class says nothing about."""
        self._allocate(new, _POINTER * sum(interface.slots for interface in interfaces))
        room, mirandas = (new.superclass.slots if new.superclass else 0) + declared, 0
        for interface in dict.fromkeys(interfaces):
            if interface.known is not Known.FULLY and interface.slots and new.flags & ABSTRACT:
                new.slots += 1  # it may leave any of them out, so no later slot is known
            for wanted in interface.vtable if interface.known is Known.FULLY else ():
                key = wanted.ref.name, wanted.ref.proto.descriptor
                if (found := new.virtual(key)) is None:
                    new.methods[key] = Method(new, wanted.ref, wanted.flags | MIRANDA, wanted.code)
                    _append(new, new.methods[key])
                    mirandas += 1
                elif not found.flags & PUBLIC and not _may_be_widened(new, found):
                    cause = f"{new}.{key[0]} implements {interface} and is not public"
                    raise LinkError(Failure.NO_CLASS, new.descriptor, cause, "IllegalAccessError")
        if mirandas:  # a list that grows by eights, and new copies of the methods and the vtable
            self._allocate(new, *(_POINTER * size for size in range(8, mirandas + 8, 8)))
            self._allocate(new, (declared + mirandas) * self.rules.method_size)
            self._allocate(new, _POINTER * new.slots if new.slots > room | 1 else 0)


def _by_name(classes: Iterable[ClassDef]) -> dict[str, ClassDef]:
    found: dict[str, ClassDef] = {}
    for definition in classes:
        found.setdefault(definition.descriptor, definition)
    return found


def _append(owner: Class, method: Method) -> None:
    if len(owner.vtable) == owner.slots and _layout_is_known(owner):
        method.slot = owner.slots
        owner.vtable.append(method)
    owner.slots += 1


def _layout_is_known(owner: Class) -> bool:
    return owner.superclass is None or owner.superclass.size is not None


def _may_be_widened(owner: Class, method: Method) -> bool:
    """A framework class in between may have made Object's protected method public."""
    return method.owner.boot and not _layout_is_known(owner)


def _check_parents(new: Class, declared: list[Class]) -> None:
    parent = new.superclass
    if (parent is None) != (new.descriptor == OBJECT):
        cause = f"{new} has {'a' if parent else 'no'} superclass"
        raise LinkError(Failure.NO_CLASS, new.descriptor, cause, "LinkageError")
    if parent and parent.flags & (FINAL | INTERFACE):
        cause = f"{new} extends {parent}, which is final or an interface"
        raise LinkError(Failure.CLASS_CHANGE, new.descriptor, cause)
    if parent and sum(1 for _ in parent.lineage()) > _DEEPEST:
        cause = f"{new} has more than {_DEEPEST} superclasses"
        raise LinkError(Failure.NO_CLASS, new.descriptor, cause, "LinkageError")
    for interface in declared:
        if not interface.is_interface and interface.known is not Known.ASSUMED:
            cause = f"{new} implements {interface}, which is not an interface"
            raise LinkError(Failure.CLASS_CHANGE, new.descriptor, cause)
    for other in filter(None, (parent, *declared)):
        if not new.can_see(other):
            cause = f"{other} is not accessible to {new}"
            raise LinkError(Failure.NO_CLASS, new.descriptor, cause, "IllegalAccessError")
