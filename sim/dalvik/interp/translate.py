"""Turns a method into a Python generator the first time that it is called.

Code between two jump targets is a straight run of statements, and `b` says which run is next.
Costs add up during translation and reach the meter only where control leaves the run, so a loop
pays one addition a turn. Each line knows its pc and what is unpaid there, which is all that an
exception needs. With a JIT, each block is reported to it instead, and it sets the price.
"""

from __future__ import annotations

from functools import lru_cache
from types import CodeType
from typing import TYPE_CHECKING, Any

from sim.dalvik.interp import costs
from sim.dalvik.interp.blocks import Block, after, kind, split, targets
from sim.dalvik.interp.costs import BYTECODES, SHIFT
from sim.dalvik.interp.objects import Fault, Method
from sim.dalvik.interp.operations import Operations
from sim.dalvik.jit.compiler import Exit
from sim.dex.instructions import Instruction, decode, switch_cases
from sim.dex.opcodes import OPCODES

if TYPE_CHECKING:
    from sim.dalvik.interp.machine import Machine

METHOD = "this_method"  # the global by which a Python frame is known as a method's
_TESTS = {"eq": "==", "ne": "!=", "lt": "<", "ge": ">=", "gt": ">", "le": "<="}


class Translator:
    fold = True  # False pays for each instruction by itself, which must come to the same

    def __init__(self, machine: Machine, method: Method) -> None:
        assert method.definition.code
        self.machine, self.method, self.code = machine, method, method.definition.code
        self.units, self.failures = machine.loader.code_of(method)
        self.names: dict[str, Any] = {**machine.helpers, METHOD: method}
        self.operations = Operations(machine.loader, method, self.units, self.names)
        self.decoded = {each.pc: each for each in decode(self.units)}
        address = method.image.address + self.code.start
        self.blocks, labels = split(
            self.code, self.units, [*self.decoded.values()], self.failures, address
        )
        self.labels = {pc: number for number, pc in enumerate(labels)}
        self.lines: list[str] = []
        self.places = [(0, 0)]  # lines count from 1
        self.depth = self.pc = 0
        self.unpaid = self.compiled = 0  # as the meter counts
        self.loop: int | None = None  # the pc of the run being written, if it jumps to itself

    def translate(self) -> Any:
        if self.machine.jit:
            for block in self.blocks.values():
                block.size = sum(self.machine.prices.of(each).size for each in block.instructions)
        self.method.places, self.method.handlers = self.places, self.labels
        exec(_compiled(self.source()), self.names)
        return self.names["run"]

    def source(self) -> str:
        code, jit = self.code, self.machine.jit
        first = code.registers - code.ins
        # The upper halves of wide arguments are passed along, though nothing writes them.
        passed = sorted({r for each in self.decoded.values() for r in each.args if r < first})
        self.emit(f"def run(sp{''.join(f', v{r}' for r in range(first, code.registers))}):", 1)
        self.emit(f"sp -= {self.machine.frame_size(code.registers)}")
        self.emit(f"if sp < {4 * code.outs}: raise overflow()")
        self.emit(f"{''.join(f'v{r} = ' for r in passed)}b = x = 0")
        self.emit("j = jit.caller" if jit else "")
        self.emit("while True:", 1)
        self.emit(self.safe_point())
        self.emit(f"m.ran |= {self.operations.bind(self.method.pages)}")
        self.emit("try:\n while True:", 2)
        self.dispatch([*self.labels])
        self.depth = 2
        self.emit("except Exception as error:\n x = stopped_at(error)")
        self.emit("j = jit.threw(j)" if jit else "")
        self.emit(f"b, x = yield from unwind({METHOD}, x)")
        return "\n".join(self.lines)

    def emit(self, source: str, indent: int = 0) -> None:
        for line in source.splitlines():
            self.lines.append(" " * self.depth + line)
            self.places.append((self.pc, self.unpaid))
        self.depth += indent

    @staticmethod
    def safe_point() -> str:
        return "if m.meter > m.until: yield"

    def dispatch(self, pcs: list[int]) -> None:
        """A binary search on `b`."""
        depth, half = self.depth, len(pcs) // 2
        if not half:
            return self.run(pcs[0])
        self.emit(f"if b < {self.labels[pcs[half]]}:", 1)
        self.dispatch(pcs[:half])
        self.depth = depth  # a run never falls off its end, so this needs no else
        self.dispatch(pcs[half:])

    def run(self, pc: int) -> None:
        blocks = [self.blocks[pc]]
        while (
            self.continues(last := blocks[-1].instructions[-1]) and after(last) not in self.labels
        ):
            blocks.append(self.blocks[after(last)])
        ends = [block.instructions[-1] for block in blocks]
        self.loop = pc if any(pc in targets(end, self.units) for end in ends) else None
        self.operations.known.clear()
        self.unpaid = self.compiled = 0
        if self.loop is not None:
            self.emit("while True:", 1)
        if all(self.block(block) for block in blocks):
            self.jump(after(ends[-1]))
        if self.loop is not None:
            self.depth -= 1
            self.emit("continue")

    def continues(self, instruction: Instruction) -> bool:
        return OPCODES[instruction.op].continues and instruction.pc not in self.failures

    def block(self, block: Block) -> bool:
        """False if control cannot come out at its end."""
        for instruction in block.instructions:
            self.pc, price = instruction.pc, self.machine.prices.of(instruction)
            self.unpaid += price.interpreted << SHIFT | 1
            self.compiled += price.compiled << SHIFT | 1
            if not self.fold:
                self.pay(block)
            try:
                if fault := self.failures.get(instruction.pc):
                    raise fault
                self.instruction(block, instruction)
            except Fault as fault:
                self.emit(f"raise Fault(*{self.operations.bind((fault.name, fault.message))})")
                return False
        if not self.continues(instruction):
            return False
        if self.machine.jit and self.unpaid:
            self.pay(block, counted=bool(kind(instruction)))
        return True

    def instruction(self, block: Block, i: Instruction) -> None:
        name, value = OPCODES[i.op].name, self.operations.value
        match kind(i):
            case "return":
                self.pay(block)
                self.emit("return" if name.startswith("return-void") else f"return v{i.a}")
            case "throw" if name == "throw":
                self.emit(f"raise thrown(v{i.a})")
            case "throw":
                raise self.machine.loader.verification_error(self.method, i.a, i.b)
            case "goto":
                self.branch(block, i.a, 0, costs.BACKWARD_GOTO)
            case "if":
                self.emit(f"if {_test(name, value(i.a), value(i.b))}:", 1)
                (target,) = targets(i, self.units)
                self.branch(block, target, costs.TAKEN_FORWARD, costs.TAKEN_BACKWARD)
                self.depth -= 1
            case "switch":
                self.switch(block, i)
            case passes:
                source = self.operations.source(i, self.decoded.get(after(i)))
                if passes == "invoke":
                    *initialise, source = source.splitlines()
                    self.emit("\n".join(initialise))
                    self.pay(block, calls=True)
                self.emit(source)

    def switch(self, block: Block, i: Instruction) -> None:
        cases = switch_cases(self.units, i)
        table = self.operations.bind({key: self.labels[target] for key, target in cases})
        unpaid = self.unpaid, self.compiled
        self.emit(f"if v{i.a} in {table}:", 1)
        self.pay(block, counted=True)
        self.emit(self.safe_point() if any(target <= i.pc for _, target in cases) else "")
        self.emit(f"b = {table}[v{i.a}]; {'continue' if self.loop is None else 'break'}", -1)
        self.unpaid, self.compiled = unpaid

    def branch(self, block: Block, target: int, forward: int, backward: int) -> None:
        unpaid, loops = (self.unpaid, self.compiled), target <= self.pc
        self.unpaid += (backward if loops else forward) << SHIFT
        self.compiled += costs.SUSPEND_CHECK * loops << SHIFT
        self.pay(block, counted=True)
        self.emit(self.safe_point() if loops else "")
        self.jump(target)
        self.unpaid, self.compiled = unpaid

    def jump(self, target: int) -> None:
        self.emit(f"m.meter += {self.unpaid}" if self.unpaid else "")
        leave = "continue" if self.loop is None else "break"
        self.emit("continue" if target == self.loop else f"b = {self.labels[target]}; {leave}")

    def pay(self, block: Block, counted: bool = False, calls: bool = False) -> None:
        unpaid, compiled = self.unpaid, self.compiled
        self.unpaid = self.compiled = 0
        if not self.machine.jit:
            return self.emit(f"m.meter += {unpaid}")
        way_out = self.operations.bind(
            Exit(block, unpaid, compiled, unpaid & BYTECODES, counted or calls)
        )
        self.emit(f"j = jit.{'call' if calls else 'ran'}(j, {way_out})")


@lru_cache(maxsize=2048)
def _compiled(source: str) -> CodeType:
    """The core library comes out much the same for every program."""
    return compile(source, "<dex>", "exec")


def _test(name: str, a: str, b: str) -> str:
    """References are only ever compared for equality, and null is 0."""
    if name.endswith("z"):
        return {"if-eqz": f"not {a}", "if-nez": a}.get(name, f"{a} {_TESTS[name[3:5]]} 0")
    return f"{a} {_TESTS[name[3:5]]} {b}"
