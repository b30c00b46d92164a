"""One method's registers at one instruction, and the checks that every rule is made of."""

from collections.abc import Sequence
from typing import NoReturn

from sim.dex.classes import Class, Known
from sim.dex.file import DexFile
from sim.dex.instructions import BadCode
from sim.dex.items import OBJECT, STATIC, Code, MethodDef, java_name
from sim.dex.verifier.structure import check_structure
from sim.dex.verifier.types import (
    HIGH,
    NULL,
    USES,
    WIDE,
    Type,
    Types,
    Unbuilt,
    Unverifiable,
    describe,
    innermost,
)


class Frame:
    def __init__(
        self, types: Types, dex: DexFile, owner: Class, method: MethodDef, code: Code
    ) -> None:
        self.types, self.linker = types, types.linker
        self.dex, self.owner, self.method, self.code = dex, owner, method, code
        self.structure = check_structure(dex, code)
        self.pc = 0
        self.result: Type = 0
        self.result_pc = -1  # of the instruction that left `result`
        self.constructs = method.ref.name == "<init>" and owner.descriptor != OBJECT
        self.registers: list[Type] = [0] * code.registers
        self._receive_arguments()

    def _receive_arguments(self) -> None:
        proto, code = self.method.ref.proto, self.code
        this = not self.method.flags & STATIC
        if code.ins != proto.words + this:
            self.fail(f"its arguments fill {proto.words + this} registers, and it has {code.ins}")
        register = code.registers - code.ins
        if this:
            self.registers[register] = Unbuilt(self.owner, -1) if self.constructs else self.owner
            register += 1
        for parameter in proto.parameters:
            self.set(register, self.types.of(parameter))
            register += 2 if parameter in ("J", "D") else 1

    def fail(self, cause: str) -> NoReturn:
        raise BadCode(self.pc, cause)

    def mismatch(self, register: int, wanted: str) -> NoReturn:
        held = self.registers[register]
        cause = f"v{register} holds {describe(held)}, where {wanted} is needed"
        if isinstance(held, Class) and innermost(held).known is Known.ABSENT:
            absent = innermost(held).descriptor
            raise Unverifiable(self.pc, absent, f"{cause}; {java_name(absent)} cannot be loaded")
        self.fail(cause)

    def set(self, register: int, value: Type) -> None:
        self.registers[register] = value
        if isinstance(value, int) and value & WIDE:
            self.registers[register + 1] = value << HIGH

    def primitive(self, register: int, uses: int) -> int:
        """The register's value, which has to allow one of `uses`."""
        held = self.registers[register]
        if not (isinstance(held, int) and held & uses):
            self.mismatch(register, describe(uses))
        if uses & WIDE:
            second = self.registers[register + 1]
            if not (isinstance(second, int) and second >> HIGH & held & uses):
                self.fail(f"v{register + 1} is no longer the second half of v{register}")
        return held

    def any_reference(self, register: int) -> Type:
        held = self.registers[register]
        if isinstance(held, int) and not held & NULL:
            self.mismatch(register, "a reference")
        return held

    def reference(self, register: int) -> Class | None:
        """The class of a constructed object, or None for null."""
        held = self.any_reference(register)
        if isinstance(held, Unbuilt):
            self.mismatch(register, "a constructed object")
        return held if isinstance(held, Class) else None

    def instance(self, register: int, wanted: Class) -> None:
        held = self.reference(register)
        if held and not self.types.assignable(held, wanted):
            self.mismatch(register, str(wanted))

    def value(self, register: int, descriptor: str) -> None:
        if len(descriptor) == 1:
            self.primitive(register, USES[descriptor])
        else:
            self.instance(register, self.types.named(descriptor))

    def arguments(self, registers: Sequence[int], descriptors: Sequence[str]) -> None:
        at = 0
        for descriptor in descriptors:
            self.value(registers[at], descriptor)
            at += 2 if descriptor in ("J", "D") else 1

    def element(self, register: int) -> Class | None:
        """The element type of an array, or None for null."""
        array = self.reference(register)
        if array and not array.element:
            self.mismatch(register, "an array")
        return array and array.element

    def replace(self, old: Type, new: Type) -> None:
        if old in self.registers:
            self.registers = [new if held == old else held for held in self.registers]

    def caught(self) -> Class:
        """What the handlers that start here have in common."""
        names = self.structure.catches.get(self.pc)
        if not names:
            self.fail("move-exception is not at the start of a handler")
        classes = [c for c in map(self.linker.find, names) if c and self.owner.can_see(c)]
        if not classes:
            absent = next(iter(names))
            cause = f"the handler catches {java_name(absent)}, which cannot be loaded"
            raise Unverifiable(self.pc, absent, cause)
        found = classes[0]
        for other in classes[1:]:
            found = self.types.common(found, other)
        return found
