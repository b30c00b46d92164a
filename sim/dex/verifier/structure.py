"""The checks that need no types: opcodes, indices, and where branches and handlers lead."""

from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

from sim.dex.file import DexFile
from sim.dex.instructions import BadCode, Instruction, decode, switch_cases
from sim.dex.items import Code
from sim.dex.opcodes import (
    ARRAY_PAYLOAD,
    BY_NAME,
    FIRST_OPTIMISED,
    OPCODES,
    PACKED_SWITCH_PAYLOAD,
    SPARSE_SWITCH_PAYLOAD,
)

_PAYLOADS = {
    BY_NAME["packed-switch"].code: PACKED_SWITCH_PAYLOAD,
    BY_NAME["sparse-switch"].code: SPARSE_SWITCH_PAYLOAD,
    BY_NAME["fill-array-data"].code: ARRAY_PAYLOAD,
}
# Which field of an Instruction holds its branch target, or its index.
_TARGET_AT = {"10t": 2, "20t": 2, "30t": 2, "21t": 3, "22t": 4}
_BRANCHES = {op: _TARGET_AT[o.format] for op, o in OPCODES.items() if o.format in _TARGET_AT}
_INDEXED = {
    op: (o.refers, 4 if o.format == "22c" else 3)
    for op, o in OPCODES.items()
    if o.refers in ("string", "type", "field", "method")
}
_SPIN = BY_NAME["goto/32"].code  # the one branch that may lead to itself
MOVE_EXCEPTION = BY_NAME["move-exception"].code


class Structure(NamedTuple):
    units: Sequence[int]
    instructions: list[Instruction]
    position: dict[int, int]  # of each instruction in the list, by pc
    branches: dict[int, Sequence[int]]  # where each branch or switch may lead
    handlers: dict[int, tuple[int, ...]]  # for each instruction inside a try block
    catches: dict[int, dict[str, None]]  # the exception types of each handler, in order
    joins: set[int]  # every pc that is reached other than from the instruction before it


def check_structure(dex: DexFile, code: Code) -> Structure:
    """Raises BadCode."""
    units = dex.units(code)
    if not units:
        raise BadCode(0, "the method has no instructions")
    instructions = decode(units, dex.version >= "038")
    position = {instruction.pc: at for at, instruction in enumerate(instructions)}
    found = Structure(units, instructions, position, {}, {}, {}, {0})
    sizes = {
        "string": len(dex.strings),
        "type": len(dex.types),
        "field": len(dex.fields),
        "method": len(dex.methods),
    }
    cases = 0
    for instruction in instructions:
        pc, op = instruction.pc, instruction.op
        if FIRST_OPTIMISED <= op <= 0xFF:
            raise BadCode(pc, f"{OPCODES[op].name} is dexopt's, and may not be in its input")
        if op in _INDEXED:
            table, at = _INDEXED[op]
            if (index := instruction[:5][at]) >= sizes[table]:
                raise BadCode(pc, f"{table} index {index} is out of range")
        elif op in _BRANCHES:
            target = instruction[:5][_BRANCHES[op]]
            if target == pc and op != _SPIN:
                raise BadCode(pc, "a branch offset of zero")
            _add_branch(found, pc, (target,))
        elif op in _PAYLOADS:
            cases += _check_payload(found, instruction)
            if cases > 16 * len(units):
                raise BadCode(pc, "too many switches share one table")
    _check_tries(found, code)
    return found


def _add_branch(found: Structure, pc: int, targets: Sequence[int]) -> None:
    for target in targets:
        if target not in found.position:
            raise BadCode(pc, f"branch target {target:#x} is not the start of an instruction")
        if found.instructions[found.position[target]].op == MOVE_EXCEPTION:
            raise BadCode(pc, "a branch leads to move-exception")
    found.branches[pc] = targets
    found.joins.update(targets)


def _check_payload(found: Structure, user: Instruction) -> int:
    """Returns the number of cases."""
    wanted = _PAYLOADS[user.op]
    if user.b not in found.position or found.instructions[found.position[user.b]].op != wanted:
        raise BadCode(user.pc, f"there is no {OPCODES[wanted].name} at {user.b:#x}")
    if user.b % 2:
        raise BadCode(user.pc, f"the {OPCODES[wanted].name} is not aligned to four bytes")
    if wanted == ARRAY_PAYLOAD:
        return 0
    cases = switch_cases(found.units, user)
    if any(first >= second for (first, _), (second, _) in pairwise(cases)):
        raise BadCode(user.pc, "the switch's keys do not ascend")
    _add_branch(found, user.pc, list(dict.fromkeys(target for _, target in cases)))
    return len(cases)


def _check_tries(found: Structure, code: Code) -> None:
    covered = 0
    for start, end, handlers in code.tries:
        if start < covered or start not in found.position or not start < end <= code.length:
            raise BadCode(
                start, "a try block overlaps another, or does not start on an instruction"
            )
        targets = tuple(dict.fromkeys(pc for _, pc in handlers))
        if not all(pc in found.position for pc in targets):
            raise BadCode(start, "an exception handler is not the start of an instruction")
        for name, pc in handlers:
            found.catches.setdefault(pc, {})[name or "Ljava/lang/Throwable;"] = None
        found.joins.update(targets)
        found.handlers.update(dict.fromkeys(range(start, end), targets))
        covered = end
