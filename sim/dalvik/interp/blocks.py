"""A method's reachable code in blocks, cut wherever the JIT could end a trace."""

from __future__ import annotations

from collections.abc import Container, Sequence
from dataclasses import dataclass, field

from sim.dex.instructions import Instruction, Units, switch_cases
from sim.dex.items import Code
from sim.dex.opcodes import OPCODES

LONGEST_TRACE = 100  # JIT_MAX_TRACE_LEN


@dataclass(eq=False, slots=True)
class Block:
    pc: int
    address: int  # of its first instruction, in the process
    siblings: dict[int, Block]  # all of its method's blocks, by pc
    instructions: list[Instruction] = field(default_factory=list)
    next: Block | None = None  # where control goes without a decision or a call
    size: int = 0  # of its compiled code
    exits: int = 0  # chaining cells that a trace ending here needs
    checks: int = 0  # instructions that can throw


def kind(instruction: Instruction) -> str:
    """How it passes control: if, goto, switch, invoke, return, throw, or "" for straight on."""
    return _KINDS[instruction.op]


def _kind(name: str) -> str:
    word = name.partition("-")[0].partition("/")[0]
    if word in ("if", "goto", "invoke", "return", "throw") and name != "invoke-direct-empty":
        return word
    return "switch" if name.endswith("switch") else ""


_KINDS = {code: _kind(opcode.name) for code, opcode in OPCODES.items()}


def after(instruction: Instruction) -> int:
    return instruction.pc + OPCODES[instruction.op].width


def targets(instruction: Instruction, units: Units) -> list[int]:
    match kind(instruction):
        case "goto":
            return [instruction.a]
        case "if":
            return [instruction.b if OPCODES[instruction.op].format == "21t" else instruction.c]
        case "switch":
            return [target for _, target in switch_cases(units, instruction)]
    return []


def split(
    code: Code, units: Units, decoded: Sequence[Instruction], failing: Container[int], address: int
) -> tuple[dict[int, Block], list[int]]:
    """The blocks by pc, and the pcs that are jumped to. Control stops at a `failing` pc."""
    reached, labels = _reach(code, units, {each.pc: each for each in decoded}, failing)
    blocks: dict[int, Block] = {}
    block = None
    for instruction in (each for each in decoded if each.pc in reached):
        pc, passes = instruction.pc, kind(instruction)
        if not block or pc in labels or passes == "switch" or _is_long(block):
            blocks[pc] = Block(pc, address + 2 * pc, blocks)
            if block:
                block.next = blocks[pc]
            block = blocks[pc]
        block.instructions.append(instruction)
        block.checks += OPCODES[instruction.op].throws
        block.exits = 2 if passes in ("if", "invoke") else 0 if passes in ("return", "throw") else 1
        if passes == "switch":
            block.exits += len(targets(instruction, units))
        if passes or pc in failing:
            block = None
    for block in blocks.values():
        if kind(block.instructions[-1]) == "goto":
            block.next = blocks[block.instructions[-1].a]
    return blocks, sorted(labels)


def _is_long(block: Block) -> bool:
    return len(block.instructions) == LONGEST_TRACE


def _reach(
    code: Code, units: Units, at: dict[int, Instruction], failing: Container[int]
) -> tuple[set[int], set[int]]:
    """Only what the verifier has followed may be translated."""
    handlers = {pc: attempt.handlers for attempt in code.tries for pc in range(*attempt[:2])}
    reached, labels, waiting = set[int](), {0}, [0]
    while waiting:
        pc = waiting.pop()
        if pc in reached:
            continue
        reached.add(pc)
        opcode, jumps = OPCODES[at[pc].op], targets(at[pc], units)
        if opcode.throws and opcode.name != "fill-array-data":
            jumps += [handler for _, handler in handlers.get(pc, ())]
        labels.update(jumps)
        waiting += jumps
        if opcode.continues and pc not in failing:
            waiting.append(after(at[pc]))
    return reached, labels
