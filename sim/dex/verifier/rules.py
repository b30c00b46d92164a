"""What each instruction needs of its registers, and what it leaves in them."""

from collections.abc import Callable
from functools import partial

from sim.dex.classes import Class, Failure, LinkError, Method
from sim.dex.instructions import Instruction
from sim.dex.items import ABSTRACT, FINAL, INTERFACE, STATIC, MethodRef
from sim.dex.opcodes import MODERN, OPCODES, Opcode
from sim.dex.resolve import resolve_class, resolve_field, resolve_method
from sim.dex.verifier.frame import Frame
from sim.dex.verifier.types import (
    BOOLEAN,
    BYTE,
    CHAR,
    INT,
    NARROW,
    NULL,
    SHORT,
    USES,
    WIDE,
    Unbuilt,
    Unverifiable,
    constant,
    describe,
)

Rule = Callable[[Frame, Instruction], object]

_LETTERS = {"int": "I", "long": "J", "float": "F", "double": "D"}
_LETTERS |= {"boolean": "Z", "byte": "B", "char": "C", "short": "S"}
# The first letters of the types that each variant of an instruction moves.
_VARIANTS = {"wide": "JD", "object": "L[", "": "IF", **_LETTERS}
_SIZES = {"Z": 1, "B": 1, "S": 2, "C": 2, "I": 4, "F": 4, "J": 8, "D": 8}
_RANGES = {
    BOOLEAN: (0, 1),
    BYTE: (-0x80, 0x7F),
    SHORT: (-0x8000, 0x7FFF),
    CHAR: (0, 0xFFFF),
    INT: (-(2**31), 2**31 - 1),
}
_CATEGORIES = {"wide": WIDE, "": NARROW}


def _move(variant: str, f: Frame, i: Instruction) -> None:
    if variant == "object":
        f.set(i.a, f.any_reference(i.b))
    else:
        f.set(i.a, f.primitive(i.b, _CATEGORIES[variant]))


def _move_result(variant: str, f: Frame, i: Instruction) -> None:
    if f.result_pc < 0 or f.result_pc != i.pc - 3:
        f.fail("move-result does not follow a call")
    held = f.result
    if isinstance(held, int):
        fits = variant != "object" and bool(held & _CATEGORIES[variant])
    else:
        fits = variant == "object"
    if not fits:
        f.fail(f"{OPCODES[i.op].name} follows a call that returns {describe(held)}")
    f.set(i.a, held)


def _return(variant: str, f: Frame, i: Instruction) -> None:
    if f.constructs and Unbuilt(f.owner, -1) in f.registers:
        f.fail("the constructor returns without having called another")
    returns = f.method.ref.proto.returns
    if returns[0] not in {"void": "V", "": "ZBSCIF", "wide": "JD", "object": "L["}[variant]:
        f.fail(f"{OPCODES[i.op].name} in a method that returns {returns}")
    if returns != "V":
        f.value(i.a, "I" if returns in "ZBSC" else returns)  # javac needs this much slack


def _class(f: Frame, index: int) -> Class:
    return resolve_class(f.linker, f.owner, f.dex.types[index])


def _const_class(f: Frame, i: Instruction) -> None:
    _class(f, i.b)
    f.set(i.a, f.types.named("Ljava/lang/Class;"))


def _check_cast(f: Frame, i: Instruction) -> None:
    wanted = _class(f, i.b)
    if len(wanted.descriptor) == 1:
        f.fail("check-cast names a primitive type")
    f.reference(i.a)
    f.set(i.a, wanted)


def _instance_of(f: Frame, i: Instruction) -> None:
    f.any_reference(i.b)
    _class(f, i.c)
    f.set(i.a, f.types.of("Z"))


def _new_instance(f: Frame, i: Instruction) -> None:
    if f.dex.types[i.b][0] != "L":
        f.fail("new-instance names a type that is not a class")
    made = _class(f, i.b)
    if made.flags & (ABSTRACT | INTERFACE):
        cause = f"{made} is abstract or an interface"
        raise LinkError(Failure.INSTANTIATION, made.descriptor, cause)
    value = Unbuilt(made, i.pc)
    f.replace(value, 0)  # one left from an earlier turn of a loop
    f.set(i.a, value)


def _array_class(f: Frame, index: int) -> Class:
    if f.dex.types[index][0] != "[":
        f.fail("an array is made of a type that is not an array type")
    return _class(f, index)


def _new_array(f: Frame, i: Instruction) -> None:
    made = _array_class(f, i.c)
    f.primitive(i.b, INT)
    f.set(i.a, made)


def _filled_new_array(f: Frame, i: Instruction) -> None:
    made = _array_class(f, i.b)
    for register in i.args:
        f.value(register, made.descriptor[1:])
    f.result, f.result_pc = made, i.pc


def _fill_array_data(f: Frame, i: Instruction) -> None:
    element, width = f.element(i.a), f.structure.units[i.b + 1]
    if element and _SIZES.get(element.descriptor) != width:
        f.mismatch(i.a, f"an array of {width}-byte primitives")


def _array_length(f: Frame, i: Instruction) -> None:
    f.element(i.b)
    f.set(i.a, f.types.of("I"))


def _array_access(put: bool, variant: str, f: Frame, i: Instruction) -> None:
    f.primitive(i.c, INT)
    element = f.element(i.b)
    if element and element.descriptor[0] not in _VARIANTS[variant]:
        f.mismatch(i.b, f"an array that suits {OPCODES[i.op].name}")
    if put and variant == "object":
        f.reference(i.a)  # whether it suits the array is checked when it runs
    elif put and element:
        f.value(i.a, element.descriptor)
    elif put:
        f.primitive(i.a, _CATEGORIES.get(variant, NARROW))
    elif element:
        f.set(i.a, f.types.primitives.get(element.descriptor, element))
    else:  # the array is null, so any value will do
        f.set(i.a, WIDE if variant == "wide" else constant(0))


def _field_access(static: bool, put: bool, variant: str, f: Frame, i: Instruction) -> None:
    ref = f.dex.fields[i.b if static else i.c]
    field = resolve_field(f.linker, f.owner, ref, static)
    if not static:
        held = f.registers[i.b]
        if not (isinstance(held, Unbuilt) and f.constructs and held.of is field.owner is f.owner):
            f.instance(i.b, field.owner)
    if put and field.flags & FINAL and field.owner is not f.owner:
        raise LinkError(Failure.ACCESS_FIELD, ref, f"{field.owner}.{ref.name} is final")
    if ref.type[0] not in _VARIANTS[variant]:
        f.fail(f"{OPCODES[i.op].name} on {ref.name}, a field of type {ref.type}")
    if put:
        f.value(i.a, "B" if ref.type == "Z" else ref.type)  # javac's accessors store bytes there
    else:
        f.set(i.a, f.types.of(ref.type))


def _invoke(kind: str, f: Frame, i: Instruction) -> None:
    ref = f.dex.methods[i.b]
    if ref.name[:1] == "<" and (kind, ref.name) != ("direct", "<init>"):
        f.fail(f"invoke-{kind} may not call {ref.name}")
    if kind == "static" and not f.linker.interface_code:
        _refuse_newer_interface(f, ref)
    method = resolve_method(f.linker, f.owner, ref, kind)
    this = kind != "static"
    if (kind in ("virtual", "super") and method.direct) or (this and method.flags & STATIC):
        f.fail(f"invoke-{kind} does not suit {method.owner}.{ref.name}")
    if kind == "super" and not _inherited(f.owner, method):
        raise LinkError(Failure.NO_METHOD, ref, f"the superclass has no method {ref.name}")
    if i.a != ref.proto.words + this:
        f.fail(f"{ref.name} takes {ref.proto.words + this} registers, and is given {i.a}")
    if i.a > f.code.outs:
        f.fail(f"a call passes {i.a} registers, and the method has room for {f.code.outs}")
    f.arguments(i.args[this:], ref.proto.parameters)
    if ref.name == "<init>":
        _construct(f, i.args[0], method)
    elif this:
        f.instance(i.args[0], method.owner)
    f.result, f.result_pc = f.types.of(ref.proto.returns), i.pc


def _refuse_newer_interface(f: Frame, ref: MethodRef) -> None:
    """The framework's interfaces gained static methods in Android 7. The caller is sound."""
    owner = f.types.named(ref.owner)
    if owner.boot and owner.is_interface:
        raise Unverifiable(f.pc, str(ref), f"{owner} has no static methods on this release")


def _inherited(caller: Class, method: Method) -> bool:
    parent = caller.superclass
    if method.owner.is_interface or method.slot is None:
        return parent is not None
    return parent is not None and method.slot < parent.slots


def _construct(f: Frame, register: int, constructor: Method) -> None:
    held = f.registers[register]
    if not isinstance(held, Unbuilt):
        f.mismatch(register, "an unconstructed object")
    inherited = constructor.owner is held.of.superclass and held.of is f.owner
    if constructor.owner is not held.of and not inherited:
        f.fail(f"a constructor of {constructor.owner} is called on {describe(held)}")
    f.replace(held, held.of)


def _compare(equality: bool, f: Frame, *registers: int) -> None:
    held = [f.registers[register] for register in registers]
    if equality and any(not isinstance(value, int) for value in held):
        for register in registers:
            f.any_reference(register)
    else:
        for register in registers:
            f.primitive(register, NARROW)


def _shifted(held: int, count: int, unsigned: bool) -> int:
    """The uses of a value shifted right by a literal: javac leaves out a cast that does nothing."""
    ranges = [bounds for use, bounds in _RANGES.items() if held & use]
    low, high = max(low for low, _ in ranges), min(high for _, high in ranges)
    if unsigned and count and low < 0:
        low, high = 0, 0xFFFFFFFF
    return constant(low >> count) & constant(high >> count) & ~(NARROW | NULL)


def _arithmetic(opcode: Opcode) -> Rule:
    """A rule read off the name: `shl-long/2addr`, `int-to-byte`, `cmpl-float`, `neg-int`."""
    verb, *_, last = opcode.name.partition("/")[0].split("-")
    result = _LETTERS[last]
    first = USES[_LETTERS.get(verb, result)]
    second = INT if verb in ("shl", "shr", "ushr") else first
    result = "Z" if verb.startswith("cmp") else result  # as Dalvik has it, though it can be -1
    logical, in_place = verb in ("and", "or", "xor"), opcode.name.endswith("2addr")
    binary, literal = opcode.format == "23x", opcode.format in ("22s", "22b")

    def rule(f: Frame, i: Instruction) -> None:
        value = f.types.primitives[result]
        left = right = f.primitive(i.a if in_place else i.b, first)
        if binary or in_place:
            right = f.primitive(i.b if in_place else i.c, second)
        elif literal and logical:
            right = constant(i.c)
        elif literal and verb in ("shr", "ushr"):
            value |= _shifted(left, i.c & 31, verb == "ushr")
        f.set(i.a, f.types.primitives["Z"] if logical and left & right & BOOLEAN else value)

    return rule


def _unsupported(f: Frame, i: Instruction) -> None:
    name = OPCODES[i.op].name
    raise LinkError(Failure.NO_METHOD, name, f"{name} needs Android 8 or later")


_BY_NAME: dict[str, Rule] = {
    "nop": lambda f, i: None,
    "goto": lambda f, i: None,
    "move-exception": lambda f, i: f.set(i.a, f.caught()),
    "const": lambda f, i: f.set(i.a, constant(i.b)),
    "const-wide": lambda f, i: f.set(i.a, WIDE),
    "const-string": lambda f, i: f.set(i.a, f.types.named("Ljava/lang/String;")),
    "const-class": _const_class,
    "monitor-enter": lambda f, i: f.any_reference(i.a),
    "monitor-exit": lambda f, i: f.any_reference(i.a),
    "check-cast": _check_cast,
    "instance-of": _instance_of,
    "array-length": _array_length,
    "new-instance": _new_instance,
    "new-array": _new_array,
    "filled-new-array": _filled_new_array,
    "fill-array-data": _fill_array_data,
    "throw": lambda f, i: f.value(i.a, "Ljava/lang/Throwable;"),
    "packed-switch": lambda f, i: f.primitive(i.a, INT),
    "sparse-switch": lambda f, i: f.primitive(i.a, INT),
}


def _rule(opcode: Opcode) -> Rule:
    name = opcode.name.partition("/")[0]
    verb, _, variant = name.partition("-")
    if opcode.code >= MODERN:
        return _unsupported
    if opcode.code > 0xE2:
        return lambda f, i: f.fail("control runs into a table of data")
    if name in _BY_NAME:
        return _BY_NAME[name]
    if name.startswith("move-result"):
        return partial(_move_result, variant.partition("-")[2])
    if verb in ("move", "return", "invoke"):
        return partial({"move": _move, "return": _return, "invoke": _invoke}[verb], variant)
    if verb in ("aget", "aput"):
        return partial(_array_access, verb == "aput", variant)
    if opcode.refers == "field":
        return partial(_field_access, verb[0] == "s", verb[1] == "p", variant)
    if verb == "if":
        equality, operands = variant[:2] in ("eq", "ne"), 1 if variant[-1] == "z" else 2
        return lambda f, i: _compare(equality, f, *(i.a, i.b)[:operands])
    return _arithmetic(opcode)


RULES = {op: _rule(opcode) for op, opcode in OPCODES.items()}
