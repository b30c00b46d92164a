"""Finding, verifying, loading and initialising a program's classes (vm/oo/Class.c, Resolve.c).

`sim.dex` links a class whenever the host needs it, which the phone never sees. The phone pays
when the program first uses the class: LinearAlloc, a class object, and pages of the ODEX. The core
library is taken to be preloaded, but each program runs its few static initialisers afresh.
"""

from __future__ import annotations

from bisect import bisect_right
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from functools import cache, partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

from sim.dalvik.interp.classes import ODEX_HEADER, Class, Image, Memo
from sim.dalvik.interp.numbers import single
from sim.dalvik.interp.objects import (
    DEEPEST_ARRAY,
    RANGES,
    Array,
    Fault,
    Guest,
    Method,
    Thrown,
    Value,
)
from sim.dex import classes as linked
from sim.dex.classes import Failure, LinkError
from sim.dex.file import DexFile
from sim.dex.instructions import Units
from sim.dex.items import FieldDef, MethodDef
from sim.dex.linker import Linker
from sim.dex.metadata import TypeValue, line_numbers, static_values
from sim.dex.quicken import quicken
from sim.dex.resolve import resolve_class, resolve_field, resolve_method
from sim.dex.verifier import Finding, Verifier
from sim.kernel.memory.pageset import span
from sim.kernel.task import Body, Thread
from sim.spec.dexopt import DEXOPTS
from sim.spec.units import pages

if TYPE_CHECKING:
    from sim.dalvik.interp.machine import Machine

# A phone has these packages, so what we lack of them does not count against a program's class.
LIBRARY = tuple(f"L{name}/" for name in ("java", "javax", "android", "dalvik", "org/json"))
_MISSING = Failure.NO_CLASS, Failure.NO_FIELD, Failure.NO_METHOD
NATIVE_LINE, NO_LINE = -2, -1


@cache
def core_library() -> DexFile:
    return DexFile(Path(__file__).with_name("core.dex").read_bytes(), "core.dex")


def linker_for(android: str, dex: DexFile) -> Linker:
    """Registers here hold numbers, not bits, so no release may pass a float off as an int."""
    rules = replace(DEXOPTS[android], typed_floats=True)
    return Linker(rules, core_library().classes, dex.classes)


class Loader:
    def __init__(self, machine: Machine, dex: DexFile, quickens: bool) -> None:
        self.machine, self.quickens, core = machine, quickens, core_library()
        self.core = Image(core, True, 0)
        self.app = Image(dex, False, pages(len(core.data)) + 1)
        self.linker = linker_for(machine.vm.profile.android, dex)
        self.rules, self._verifier = self.linker.rules, Verifier(self.linker)
        self.methods: list[Method] = []  # by number
        self.classes: Memo[linked.Class, Class] = Memo(partial(Class, self))
        self.findings: Memo[Class, list[Finding]] = Memo(self._verify)
        self.loaded = self.linear_alloc = 0
        base = self.find("Ljava/lang/Class;").type
        self.mirror_type: Any = type("Mirror", (base,), {"__slots__": ("of",)})

    def find(self, descriptor: str) -> Class:
        with _linking():
            return self.classes[self.linker.load(descriptor)]

    def defines(self, descriptor: str) -> bool:
        """Ask before `find` with a name that a program made up, since failures are remembered."""
        element = descriptor.lstrip("[")
        known = element in self.linker.boot or element in self.linker.app
        primitive = element in RANGES or element in ("F", "D")
        return (known or primitive) and len(descriptor) - len(element) <= DEEPEST_ARRAY

    def array(self, descriptor: str) -> type[Array]:
        kind: type[Array] = self.find(descriptor).type
        return kind

    def add_method(self, owner: Class, source: linked.Method) -> Method:
        definition = MethodDef(source.ref, source.flags, source.code)
        self.methods.append(method := Method(owner, definition, len(self.methods)))
        method.run = partial(self.machine.first_call, method)
        return method

    def class_at(self, user: Method, index: int) -> Class:
        with _linking():
            descriptor = user.image.dex.types[index]
            return self.classes[resolve_class(self.linker, user.owner.linked, descriptor)]

    def field_at(self, user: Method, index: int, static: bool) -> tuple[Class, int]:
        """Its class, and its offset in an instance or its place among the statics."""
        with _linking():
            found = resolve_field(
                self.linker, user.owner.linked, user.image.dex.fields[index], static
            )
        owner = self.classes[found.owner]
        if found.offset is None:
            return owner, owner.definition.static_fields.index(FieldDef(found.ref, found.flags))
        return owner, found.offset

    def method_at(self, user: Method, index: int, kind: str) -> tuple[Method, int]:
        """The method as it is declared, and its place in the vtable."""
        ref = user.image.dex.methods[index]
        with _linking():
            found = resolve_method(self.linker, user.owner.linked, ref, kind)
        if found.slot is None and kind in ("virtual", "super"):
            raise Fault("IncompatibleClassChangeError", f"{ref} is not virtual")
        return self.classes[found.owner].methods[ref.name, ref.proto.descriptor], found.slot or 0

    def inherited(self, user: Method, slot: int) -> Method:
        """What invoke-super calls."""
        parent = user.owner.superclass
        if parent is None or slot >= len(parent.type.vtable):
            raise Fault("NoSuchMethodError", f"{user} calls a method that no superclass has")
        method: Method = parent.type.vtable[slot]
        return method

    def code_of(self, method: Method) -> tuple[Units, dict[int, Fault]]:
        """Its code as dexopt leaves it, and the instructions that are to throw when reached."""
        owner, (ref, _, code) = method.owner, method.definition
        assert code
        self._check(owner)
        if self.quickens and not self.findings[owner]:
            return quicken(self.linker, owner.image.dex, owner.linked, code).units, {}
        own = (found for found in self.findings[owner] if found.method == ref)
        return owner.image.dex.units(code), {
            found.pc: _fault(LinkError(found.kind, found.subject, found.message)) for found in own
        }

    def verification_error(self, user: Method, kind: int, index: int) -> Fault:
        """What `throw-verification-error` throws. The kind's top bits say what the index is of."""
        dex = user.image.dex
        subject = (dex.types, dex.fields, dex.methods)[kind >> 6][index]
        return _fault(LinkError([*Failure][(kind & 63) - 1], subject, str(subject)))

    def line(self, method: Method, pc: int) -> int:
        if not method.definition.code:
            return NATIVE_LINE
        table = line_numbers(method.image.dex, method.definition.code)
        self.machine.work(20 * len(table))
        at = bisect_right(table, pc, key=lambda row: row[0])
        return table[at - 1][1] & 0x7FFFFFFF if at else NO_LINE

    def touch(self, thread: Thread, ran: int) -> Body[None]:
        """Use those pages of code. Ours are laid over the start of the phone's core library."""
        memory = thread.kernel.memory
        for image, used in (self.core, ran), (self.app, ran >> self.app.first_page):
            if image.mapping:
                within = min(image.mapping.size, pages(len(image.dex.data) + ODEX_HEADER))
                yield from memory.use(thread, [(image.mapping, used & span(0, within))])

    def load(self, klass: Class) -> Guest[None]:
        source, machine = klass.linked, self.machine
        for needed in filter(None, (source.superclass, source.element, *source.interfaces)):
            if self.classes[needed].absent:
                yield from self.load(self.classes[needed])
        size = self.rules.class_size + self.rules.static_size * len(klass.statics)
        yield from machine.objects.take(size)
        machine.ran |= klass.image.pages(klass.definition.offset)
        yield machine.vm.load_classes(machine.thread, 1, source.linear_alloc)
        klass.absent = False
        self.loaded += 1
        self.linear_alloc += source.linear_alloc

    def initialise(self, klass: Class, sp: int) -> Guest[None]:
        if klass.failed:
            self._check(klass)  # a VerifyError is thrown again as one
            raise Fault("NoClassDefFoundError", str(klass.linked))
        if klass.absent:
            yield from self.load(klass)
        if not klass.cold:
            return
        klass.cold = False
        try:
            yield from self._initialise(klass, sp)
        except BaseException:
            klass.cold = klass.failed = True
            raise
        klass.ready = True

    def _initialise(self, klass: Class, sp: int) -> Guest[None]:
        if self.findings[klass]:
            yield self._verify_again(self.machine.thread, klass)
        self._check(klass)
        if klass.superclass:
            yield from self.initialise(klass.superclass, sp)
        values = static_values(klass.image.dex, klass.definition)
        for at, (field, value) in enumerate(
            zip(klass.definition.static_fields, values, strict=False)
        ):
            klass.statics[at] = yield from self._constant(field, value)
        initialiser = klass.methods.get(("<clinit>", "()V"))
        try:
            if initialiser and initialiser.is_static:
                yield from initialiser.run(sp)
        except Thrown as thrown:
            if thrown.throwable.is_a[self.find("Ljava/lang/Error;")]:
                raise
            raise Fault("ExceptionInInitializerError", None, thrown.throwable) from None

    def _constant(self, field: FieldDef, value: object) -> Guest[Value]:
        kind = field.ref.type
        if isinstance(value, str) and kind == "Ljava/lang/String;":
            return (yield from self.machine.objects.literal(value))
        if isinstance(value, TypeValue) and kind == "Ljava/lang/Class;":
            return self.find(value.descriptor).mirror
        if isinstance(value, int) and int(value) in RANGES.get(kind, ()):
            return int(value)
        if isinstance(value, float) and kind in "FD":
            return value if kind == "D" else single(value)
        if value is not None:
            raise Fault("VerifyError", f"{field.ref} starts with a value of another type")
        return 0

    def _verify(self, klass: Class) -> list[Finding]:
        if klass.image.is_core or not klass.linked.definition:
            return []  # a test verifies the core library
        return self._verifier.verify(klass.image.dex, klass.definition)

    def _check(self, klass: Class) -> None:
        for found in self.findings[klass]:
            if found.hard and not (found.deferrable and _in_library(found.subject)):
                raise Fault("VerifyError", f"{klass.linked}.{found.method.name}: {found.message}")

    def _verify_again(self, thread: Thread, klass: Class) -> Body[None]:
        """dexopt did not pass it, so the VM tries. Patching an instruction dirties its page."""
        vm, image = self.machine.vm, klass.image
        codes = {m.ref: m.code for m in klass.definition.methods if m.code}
        thread.owed += sum(2 * code.length for code in codes.values()) * vm.costs.dexopt.verify
        for found in self.findings[klass]:
            vm.kernel.log(thread, "W", "dalvikvm", f"VFY: {found.message}")
            if image.mapping and not found.hard:
                page = image.pages(codes[found.method].start + 2 * found.pc) >> image.first_page
                yield from vm.kernel.memory.touch(thread, image.mapping, page, write=True)


def _in_library(subject: str) -> bool:
    return subject.lstrip("[").startswith(LIBRARY)


def _fault(error: LinkError) -> Fault:
    """The phone might have had what we lack, so the program is not to be blamed for it."""
    ours = error.kind in _MISSING and _in_library(error.subject)
    return Fault(error.error, error.message + " in droidsim's core library" * ours)


@contextmanager
def _linking() -> Iterator[None]:
    try:
        yield
    except LinkError as error:
        raise _fault(error) from None
