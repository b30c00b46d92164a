"""What a DEX file holds, with its indices resolved. Types are descriptors: `Ljava/lang/Object;`."""

from typing import NamedTuple

PUBLIC, PRIVATE, PROTECTED, STATIC, FINAL, SYNCHRONIZED = 0x1, 0x2, 0x4, 0x8, 0x10, 0x20
VOLATILE, NATIVE, INTERFACE, ABSTRACT, MIRANDA = 0x40, 0x100, 0x200, 0x400, 0x8000
CONSTRUCTOR = 0x10000  # of a method
PREVERIFIED, OPTIMISED = 0x10000, 0x20000  # of a class, set by dexopt

OBJECT = "Ljava/lang/Object;"


class Proto(NamedTuple):
    descriptor: str  # "(IJ)V"
    parameters: tuple[str, ...]
    returns: str
    words: int  # registers that the parameters fill, without `this`

    @classmethod
    def of(cls, parameters: tuple[str, ...], returns: str) -> "Proto":
        words = len(parameters) + parameters.count("J") + parameters.count("D")
        return cls(f"({''.join(parameters)}){returns}", parameters, returns, words)


class FieldRef(NamedTuple):
    owner: str
    name: str
    type: str

    def __str__(self) -> str:
        return f"{self.owner}->{self.name}:{self.type}"


class MethodRef(NamedTuple):
    owner: str
    name: str
    proto: Proto

    def __str__(self) -> str:
        return f"{self.owner}->{self.name}{self.proto.descriptor}"


class Try(NamedTuple):
    start: int
    end: int  # exclusive
    handlers: tuple[tuple[str | None, int], ...]  # exception type (None catches all) and its pc


class Code(NamedTuple):
    registers: int
    ins: int  # the arguments arrive in the last `ins` registers
    outs: int
    start: int  # of the first code unit, in bytes from the start of the file
    length: int  # in code units
    tries: tuple[Try, ...]
    debug_offset: int


class FieldDef(NamedTuple):
    ref: FieldRef
    flags: int


class MethodDef(NamedTuple):
    ref: MethodRef
    flags: int
    code: Code | None


class ClassDef(NamedTuple):
    descriptor: str
    flags: int
    superclass: str | None
    interfaces: tuple[str, ...]
    static_fields: tuple[FieldDef, ...] = ()
    instance_fields: tuple[FieldDef, ...] = ()
    direct_methods: tuple[MethodDef, ...] = ()
    virtual_methods: tuple[MethodDef, ...] = ()
    source_file: str | None = None
    offset: int = 0  # of the class_def_item
    annotations_offset: int = 0
    values_offset: int = 0

    @property
    def methods(self) -> tuple[MethodDef, ...]:
        return self.direct_methods + self.virtual_methods


def java_name(descriptor: str) -> str:
    """`Ljava/lang/Object;` as `java.lang.Object`; arrays and primitives as Class.getName has it."""
    name = descriptor[1:-1] if descriptor.startswith("L") else descriptor
    return name.replace("/", ".")
