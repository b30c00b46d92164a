"""Quickening, as in vm/analysis/Optimize.c: indices become offsets, vtable slots and inlines.

Instructions keep their widths. The phone has one core, so only wide volatile fields need opcodes
of their own, and constructors need no barrier.
"""

from array import array
from typing import NamedTuple

from sim.dex.classes import Class, LinkError
from sim.dex.file import DexFile
from sim.dex.instructions import Instruction
from sim.dex.items import OBJECT, VOLATILE, Code
from sim.dex.linker import Linker
from sim.dex.opcodes import ACCESS_KINDS, BY_NAME, FIRST_OPTIMISED, OPCODES
from sim.dex.resolve import resolve_field, resolve_method


def _op(name: str) -> int:
    return BY_NAME[name].code


_QUICK_FIELDS = {
    _op(verb + kind): _op(f"{verb}{kind if kind in ACCESS_KINDS[:3] else ''}-quick")
    for verb in ("iget", "iput")
    for kind in ACCESS_KINDS
}
_VOLATILE = {_op(f"{v}-wide"): _op(f"{v}-wide-volatile") for v in ("iget", "iput", "sget", "sput")}
_CALLS = {
    _op(f"invoke-{kind}{form}"): (kind, form)
    for kind in ("virtual", "super", "direct", "static")
    for form in ("", "/range")
}
_OBJECT_INIT = _op("invoke-direct-empty")


class Quickened(NamedTuple):
    units: "array[int]"
    instructions: int
    rewritten: int
    unknown: int  # instructions left alone, for want of the framework's own offsets and slots


def quicken(linker: Linker, dex: DexFile, owner: Class, code: Code) -> Quickened:
    """New code units for a verified method. What does not resolve stays as it is."""
    method = _Method(linker, dex, owner, dex.units(code))
    instructions = dex.instructions(code)
    for instruction in instructions:
        try:
            if instruction.op in _CALLS:
                method.call(instruction)
            elif instruction.op in _QUICK_FIELDS or instruction.op in _VOLATILE:
                method.field(instruction)
        except LinkError:
            continue
    return Quickened(method.units, len(instructions), method.rewritten, method.unknown)


def is_quickened(instruction: Instruction) -> bool:
    return FIRST_OPTIMISED <= instruction.op <= 0xFF


class _Method:
    def __init__(self, linker: Linker, dex: DexFile, owner: Class, units: "array[int]") -> None:
        self.linker, self.dex, self.owner, self.units = linker, dex, owner, units
        self.rewritten = self.unknown = 0

    def rewrite(self, pc: int, op: int, operand: int | None) -> None:
        if operand is None:
            self.unknown += 1
        elif operand <= 0xFFFF:
            self.units[pc] = self.units[pc] & 0xFF00 | op
            self.units[pc + 1] = operand
            self.rewritten += 1

    def field(self, instruction: Instruction) -> None:
        pc, op = instruction.pc, instruction.op
        index, static = self.units[pc + 1], OPCODES[op].format == "21c"
        found = resolve_field(self.linker, self.owner, self.dex.fields[index], static)
        if op in _VOLATILE and found.flags & VOLATILE and self.linker.rules.volatile_opcodes:
            self.rewrite(pc, _VOLATILE[op], index)
        elif not static:
            self.rewrite(pc, _QUICK_FIELDS[op], found.offset)

    def call(self, instruction: Instruction) -> None:
        pc, rules, ref = instruction.pc, self.linker.rules, self.dex.methods[instruction.b]
        kind, form = _CALLS[instruction.op]
        found = resolve_method(self.linker, self.owner, ref, kind)
        inlines = kind != "super" and (rules.inline_ranges or not form)
        if inlines and ref.owner.startswith("Ljava/lang/") and str(found.ref) in rules.inline:
            self.rewrite(pc, _op("execute-inline" + form), rules.inline.index(str(found.ref)))
        elif kind in ("virtual", "super") and not found.owner.is_interface:
            self.rewrite(pc, _op(f"invoke-{kind}-quick{form}"), found.slot)
        elif ref.owner == OBJECT and ref.name == "<init>" and instruction.args:
            if rules.object_init_range:
                self.units[pc], self.units[pc + 2] = 0x100, instruction.args[0]
            if rules.object_init_range or not form:
                self.rewrite(pc, _OBJECT_INIT, instruction.b)
