"""Decoding a method's code units into instructions.

Operands come in the order that smali writes them, as `a`, `b` and `c`. Literals are signed and
already shifted. Branch and payload targets are absolute. Calls and filled-new-array have their
argument count in `a`, their index in `b` and their registers in `args`, range or not.
"""

import struct
from collections.abc import Callable, Sequence
from typing import NamedTuple

from sim.dex.opcodes import (
    ARRAY_PAYLOAD,
    MODERN,
    OPCODES,
    PACKED_SWITCH_PAYLOAD,
    SPARSE_SWITCH_PAYLOAD,
)

Units = Sequence[int]
_Fields = tuple[int, int, int, int, int, tuple[int, ...]]
_Decoder = Callable[[Units, int, int, int], _Fields]  # units, pc, opcode, the high byte


class Instruction(NamedTuple):
    pc: int  # in code units from the start of the method
    op: int  # a key of OPCODES
    a: int
    b: int
    c: int
    args: tuple[int, ...]


class BadCode(Exception):
    """Code that no VM would run. To Dalvik this is a fault of the class, not of the file."""

    def __init__(self, pc: int, cause: str) -> None:
        super().__init__(pc, cause)
        self.pc = pc
        self.cause = cause


def _s8(value: int) -> int:
    return (value ^ 0x80) - 0x80


def _s16(value: int) -> int:
    return (value ^ 0x8000) - 0x8000


def _s32(units: Units, at: int) -> int:
    return units[at] | _s16(units[at + 1]) << 16


def _listed(u: Units, pc: int, op: int, high: int) -> _Fields:
    packed, count = u[pc + 2], high >> 4
    if count > 5:
        raise BadCode(pc, f"{count} arguments in a call that has room for 5")
    registers = (packed & 15, packed >> 4 & 15, packed >> 8 & 15, packed >> 12, high & 15)
    return pc, op, count, u[pc + 1], 0, registers[:count]


def _ranged(u: Units, pc: int, op: int, high: int) -> _Fields:
    return pc, op, high, u[pc + 1], 0, tuple(range(u[pc + 2], u[pc + 2] + high))


def _object_init(u: Units, pc: int, op: int, high: int) -> _Fields:
    """Opcode f0 became a range call in 4.0. It always has one argument, so the byte tells."""
    return (_ranged if high == 1 else _listed)(u, pc, op, high)


def _high16(u: Units, pc: int, op: int, high: int) -> _Fields:
    return pc, op, high, _s16(u[pc + 1]) << (16 if op == 0x15 else 48), 0, ()


def _wide(u: Units, pc: int, op: int, high: int) -> _Fields:
    return pc, op, high, u[pc + 1] | u[pc + 2] << 16 | _s32(u, pc + 3) << 32, 0, ()


_FORMATS: dict[str, _Decoder] = {
    "10x": lambda u, pc, op, h: (pc, op, 0, 0, 0, ()),
    "12x": lambda u, pc, op, h: (pc, op, h & 15, h >> 4, 0, ()),
    "11n": lambda u, pc, op, h: (pc, op, h & 15, (h >> 4 ^ 8) - 8, 0, ()),
    "11x": lambda u, pc, op, h: (pc, op, h, 0, 0, ()),
    "10t": lambda u, pc, op, h: (pc, op, pc + _s8(h), 0, 0, ()),
    "20t": lambda u, pc, op, h: (pc, op, pc + _s16(u[pc + 1]), 0, 0, ()),
    **dict.fromkeys(("20bc", "21c", "22x"), lambda u, pc, op, h: (pc, op, h, u[pc + 1], 0, ())),
    "21t": lambda u, pc, op, h: (pc, op, h, pc + _s16(u[pc + 1]), 0, ()),
    "21s": lambda u, pc, op, h: (pc, op, h, _s16(u[pc + 1]), 0, ()),
    "21h": _high16,
    "23x": lambda u, pc, op, h: (pc, op, h, u[pc + 1] & 255, u[pc + 1] >> 8, ()),
    "22b": lambda u, pc, op, h: (pc, op, h, u[pc + 1] & 255, _s8(u[pc + 1] >> 8), ()),
    "22t": lambda u, pc, op, h: (pc, op, h & 15, h >> 4, pc + _s16(u[pc + 1]), ()),
    "22s": lambda u, pc, op, h: (pc, op, h & 15, h >> 4, _s16(u[pc + 1]), ()),
    "22c": lambda u, pc, op, h: (pc, op, h & 15, h >> 4, u[pc + 1], ()),
    "30t": lambda u, pc, op, h: (pc, op, pc + _s32(u, pc + 1), 0, 0, ()),
    "32x": lambda u, pc, op, h: (pc, op, u[pc + 1], u[pc + 2], 0, ()),
    "31i": lambda u, pc, op, h: (pc, op, h, _s32(u, pc + 1), 0, ()),
    "31t": lambda u, pc, op, h: (pc, op, h, pc + _s32(u, pc + 1), 0, ()),
    "31c": lambda u, pc, op, h: (pc, op, h, u[pc + 1] | u[pc + 2] << 16, 0, ()),
    **dict.fromkeys(("35c", "45cc"), _listed),
    **dict.fromkeys(("3rc", "4rcc"), _ranged),
    "51l": _wide,
}


def _unused(u: Units, pc: int, op: int, high: int) -> _Fields:
    raise BadCode(pc, f"unused opcode 0x{op:02x}")


def _table(modern: bool) -> list[tuple[_Decoder, int, int]]:
    table: list[tuple[_Decoder, int, int]] = []
    for byte in range(256):
        opcode = (modern and OPCODES.get(MODERN + byte)) or OPCODES.get(byte)
        if opcode is None:
            table.append((_unused, byte, 1))
        else:
            decoder = _object_init if byte == 0xF0 else _FORMATS[opcode.format]
            table.append((decoder, opcode.code, opcode.width))
    return table


_TABLES = (_table(False), _table(True))


def decode(units: Units, modern: bool = False) -> list[Instruction]:
    """Every instruction, in order. A payload is one, with its width in `a`.

    `modern` selects the opcodes of DEX 038 and later over dexopt's. Raises BadCode.
    """
    table, make = _TABLES[modern], tuple.__new__
    found: list[Instruction] = []
    pc, end = 0, len(units)
    try:
        while pc < end:
            unit = units[pc]
            if unit & 255 or not 0 < unit <= ARRAY_PAYLOAD:
                decoder, op, width = table[unit & 255]
                found.append(make(Instruction, decoder(units, pc, op, unit >> 8)))
            else:
                width = _payload_width(units, pc)
                found.append(Instruction(pc, unit, width, 0, 0, ()))
            pc += width
    except IndexError:
        raise BadCode(pc, "the last instruction runs past the end of the method") from None
    if pc > end:
        raise BadCode(found[-1].pc, "the last instruction runs past the end of the method")
    return found


def _payload_width(units: Units, pc: int) -> int:
    if units[pc] == PACKED_SWITCH_PAYLOAD:
        return 4 + 2 * units[pc + 1]
    if units[pc] == SPARSE_SWITCH_PAYLOAD:
        return 2 + 4 * units[pc + 1]
    return 4 + (units[pc + 1] * (units[pc + 2] | units[pc + 3] << 16) + 1) // 2


def switch_cases(units: Units, switch: Instruction) -> list[tuple[int, int]]:
    """A switch's keys and absolute targets. The verifier checks that its payload is one."""
    at, count = switch.b, units[switch.b + 1]
    keys: Sequence[int]
    if units[at] == PACKED_SWITCH_PAYLOAD:
        keys, targets = range(_s32(units, at + 2), _s32(units, at + 2) + count), at + 4
    else:
        keys, targets = [_s32(units, at + 2 + 2 * i) for i in range(count)], at + 2 + 2 * count
    return [(key, switch.pc + _s32(units, targets + 2 * i)) for i, key in enumerate(keys)]


def array_data(units: Units, fill: Instruction) -> tuple[int, bytes]:
    """The element width and little-endian bytes of a fill-array-data."""
    at = fill.b
    data = units[at + 4 : at + _payload_width(units, at)]
    size = units[at + 1] * (units[at + 2] | units[at + 3] << 16)
    return units[at + 1], struct.pack(f"<{len(data)}H", *data)[:size]
