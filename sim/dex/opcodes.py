"""Dalvik's instruction set: each opcode's name, format, kind of index and effect on control.

An opcode is its byte, with two exceptions that keep the numbers unique. A payload is its whole
first code unit (0x100, 0x200, 0x300). The opcodes of DEX 038 and 039 reuse bytes that dexopt had
taken, and are numbered MODERN + byte.
"""

from collections.abc import Iterator
from typing import NamedTuple

PACKED_SWITCH_PAYLOAD, SPARSE_SWITCH_PAYLOAD, ARRAY_PAYLOAD = 0x100, 0x200, 0x300
MODERN = 0x400
FIRST_OPTIMISED = 0xE3  # no compiler emits this byte or a higher one into DEX 035

ACCESS_KINDS = ("", "-wide", "-object", "-boolean", "-byte", "-char", "-short")
INVOKE_KINDS = ("virtual", "super", "direct", "static", "interface")
_TESTS = ("eq", "ne", "lt", "ge", "gt", "le")
_ARITHMETIC = ("add", "sub", "mul", "div", "rem")
_LOGIC = ("and", "or", "xor", "shl", "shr", "ushr")
_BINARY = [f"{op}-{kind}" for kind in ("int", "long") for op in _ARITHMETIC + _LOGIC] + [
    f"{op}-{kind}" for kind in ("float", "double") for op in _ARITHMETIC
]
_NUMBERS = ("int", "long", "float", "double")
_UNARY = [
    *("neg-int", "not-int", "neg-long", "not-long", "neg-float", "neg-double"),
    *(f"{source}-to-{to}" for source in _NUMBERS for to in _NUMBERS if to != source),
    *("int-to-byte", "int-to-char", "int-to-short"),
]
_LITERAL = ("add", "rsub", *_ARITHMETIC[2:], *_LOGIC)


class Opcode(NamedTuple):
    code: int
    name: str
    format: str  # as in the bytecode reference: "22c" is two code units, two registers, an index
    refers: str  # "string", "type", "field", "method", "offset", "vtable", "inline", ... or ""
    continues: bool  # control can pass to the next instruction
    throws: bool

    @property
    def width(self) -> int:
        """In 16-bit code units. A payload's width depends on its contents, and is given as 0."""
        return int(self.format[0])


# Runs of consecutive opcodes: first byte, format, kind of index, names.
_RUNS: list[tuple[int, str, str, list[str]]] = [
    (0x00, "10x", "", ["nop"]),
    *(
        (0x01 + 3 * row + column, form, "", [f"move{kind}{size}"])
        for row, kind in enumerate(ACCESS_KINDS[:3])
        for column, (form, size) in enumerate((("12x", ""), ("22x", "/from16"), ("32x", "/16")))
    ),
    (0x0A, "11x", "", [*(f"move-result{kind}" for kind in ACCESS_KINDS[:3]), "move-exception"]),
    (0x0E, "10x", "", ["return-void"]),
    (0x0F, "11x", "", [f"return{kind}" for kind in ACCESS_KINDS[:3]]),
    (0x12, "11n", "", ["const/4"]),
    (0x13, "21s", "", ["const/16"]),
    (0x14, "31i", "", ["const"]),
    (0x15, "21h", "", ["const/high16"]),
    (0x16, "21s", "", ["const-wide/16"]),
    (0x17, "31i", "", ["const-wide/32"]),
    (0x18, "51l", "", ["const-wide"]),
    (0x19, "21h", "", ["const-wide/high16"]),
    (0x1A, "21c", "string", ["const-string"]),
    (0x1B, "31c", "string", ["const-string/jumbo"]),
    (0x1C, "21c", "type", ["const-class"]),
    (0x1D, "11x", "", ["monitor-enter", "monitor-exit"]),
    (0x1F, "21c", "type", ["check-cast"]),
    (0x20, "22c", "type", ["instance-of"]),
    (0x21, "12x", "", ["array-length"]),
    (0x22, "21c", "type", ["new-instance"]),
    (0x23, "22c", "type", ["new-array"]),
    (0x24, "35c", "type", ["filled-new-array"]),
    (0x25, "3rc", "type", ["filled-new-array/range"]),
    (0x26, "31t", "", ["fill-array-data"]),
    (0x27, "11x", "", ["throw"]),
    (0x28, "10t", "", ["goto"]),
    (0x29, "20t", "", ["goto/16"]),
    (0x2A, "30t", "", ["goto/32"]),
    (0x2B, "31t", "", ["packed-switch", "sparse-switch"]),
    (0x2D, "23x", "", ["cmpl-float", "cmpg-float", "cmpl-double", "cmpg-double", "cmp-long"]),
    (0x32, "22t", "", [f"if-{test}" for test in _TESTS]),
    (0x38, "21t", "", [f"if-{test}z" for test in _TESTS]),
    (0x44, "23x", "", [verb + kind for verb in ("aget", "aput") for kind in ACCESS_KINDS]),
    (0x52, "22c", "field", [verb + kind for verb in ("iget", "iput") for kind in ACCESS_KINDS]),
    (0x60, "21c", "field", [verb + kind for verb in ("sget", "sput") for kind in ACCESS_KINDS]),
    (0x6E, "35c", "method", [f"invoke-{kind}" for kind in INVOKE_KINDS]),
    (0x74, "3rc", "method", [f"invoke-{kind}/range" for kind in INVOKE_KINDS]),
    (0x7B, "12x", "", _UNARY),
    (0x90, "23x", "", _BINARY),
    (0xB0, "12x", "", [f"{name}/2addr" for name in _BINARY]),
    (0xD0, "22s", "", ["rsub-int" if op == "rsub" else f"{op}-int/lit16" for op in _LITERAL[:8]]),
    (0xD8, "22b", "", [f"{op}-int/lit8" for op in _LITERAL]),
    (0xE3, "22c", "field", ["iget-volatile", "iput-volatile"]),
    (0xE5, "21c", "field", ["sget-volatile", "sput-volatile"]),
    (0xE7, "22c", "field", ["iget-object-volatile", "iget-wide-volatile", "iput-wide-volatile"]),
    (0xEA, "21c", "field", ["sget-wide-volatile", "sput-wide-volatile"]),
    (0xED, "20bc", "varies", ["throw-verification-error"]),
    (0xEE, "35c", "inline", ["execute-inline"]),
    (0xEF, "3rc", "inline", ["execute-inline/range"]),
    (0xF0, "35c", "method", ["invoke-direct-empty"]),  # from 4.0, invoke-object-init/range
    (0xF1, "10x", "", ["return-void-barrier"]),
    (0xF2, "22c", "offset", [f"{v}{k}-quick" for v in ("iget", "iput") for k in ACCESS_KINDS[:3]]),
    (0xF8, "35c", "vtable", ["invoke-virtual-quick"]),
    (0xF9, "3rc", "vtable", ["invoke-virtual-quick/range"]),
    (0xFA, "35c", "vtable", ["invoke-super-quick"]),
    (0xFB, "3rc", "vtable", ["invoke-super-quick/range"]),
    (0xFC, "22c", "field", ["iput-object-volatile"]),
    (0xFD, "21c", "field", ["sget-object-volatile", "sput-object-volatile"]),
    (PACKED_SWITCH_PAYLOAD, "0", "", ["packed-switch-payload"]),
    (SPARSE_SWITCH_PAYLOAD, "0", "", ["sparse-switch-payload"]),
    (ARRAY_PAYLOAD, "0", "", ["array-payload"]),
    (MODERN + 0xFA, "45cc", "method", ["invoke-polymorphic"]),
    (MODERN + 0xFB, "4rcc", "method", ["invoke-polymorphic/range"]),
    (MODERN + 0xFC, "35c", "call site", ["invoke-custom"]),
    (MODERN + 0xFD, "3rc", "call site", ["invoke-custom/range"]),
    (MODERN + 0xFE, "21c", "method handle", ["const-method-handle"]),
    (MODERN + 0xFF, "21c", "proto", ["const-method-type"]),
]
_THROWING = ("monitor", "array-length", "throw", "aget", "aput", "fill-array")
_DIVIDING = ("div-int", "rem-int", "div-long", "rem-long")


def _opcodes() -> Iterator[Opcode]:
    for first, form, index, names in _RUNS:
        for code, name in enumerate(names, first):
            ends = form == "0" or name.startswith(("return", "goto", "throw"))
            throws = bool(index) or name.startswith(_THROWING + _DIVIDING)
            yield Opcode(code, name, form, index, not ends, throws)


OPCODES = {opcode.code: opcode for opcode in _opcodes()}
BY_NAME = {opcode.name: opcode for opcode in OPCODES.values()}
