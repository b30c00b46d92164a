"""Running a method on types in place of values, until no path changes what any join has seen."""

from heapq import heappop, heappush

from sim.dex.classes import Failure, LinkError
from sim.dex.opcodes import BY_NAME, OPCODES
from sim.dex.verifier.frame import Frame
from sim.dex.verifier.rules import RULES
from sim.dex.verifier.structure import MOVE_EXCEPTION
from sim.dex.verifier.types import Type

_THROWING = {op for op, o in OPCODES.items() if o.throws} - {BY_NAME["fill-array-data"].code}
_ENDING = {op for op, opcode in OPCODES.items() if not opcode.continues}
# Effort is counted in registers visited, and bounds time and memory on a pathological method.
_STEP, _EFFORT_PER_UNIT, _MOST_EFFORT = 20, 5_000, 30_000_000


class Flow:
    def __init__(self, frame: Frame) -> None:
        self.frame = frame
        self.seen: dict[int, list[Type]] = {}
        self.queue: list[int] = []
        self.queued: set[int] = set()
        self.deferred: dict[int, LinkError] = {}
        self.effort = min(_EFFORT_PER_UNIT * (frame.code.length + 16), _MOST_EFFORT)

    def run(self) -> dict[int, LinkError]:
        """The instructions that would throw for want of something. Raises what rejects a class."""
        frame, code = self.frame, self.frame.code
        largest = frame.linker.rules.largest_method or _MOST_EFFORT
        if code.registers * code.length > largest:
            frame.fail(f"{code.registers} registers × {code.length} code units is too large")
        self._reach(0)
        try:
            while self.queue:
                pc = heappop(self.queue)
                self.queued.remove(pc)
                self._walk(pc)
                self.effort -= _STEP * (frame.pc - pc)
        except IndexError:
            frame.fail(f"it uses a register beyond the method's {code.registers}")
        return self.deferred

    def _walk(self, start: int) -> None:
        """Follows straight-line code from a join to the next."""
        frame = self.frame
        _, instructions, position, branches, handlers, _, joins = frame.structure
        frame.registers, frame.result_pc = self.seen[start].copy(), -1
        for at in range(position[start], len(instructions)):
            instruction = instructions[at]
            pc, op = instruction.pc, instruction.op
            if pc != start:
                if op == MOVE_EXCEPTION:
                    frame.fail("control runs on into move-exception")
                if pc in joins:
                    return self._reach(pc)
            frame.pc = pc
            if pc in handlers and op in _THROWING:
                for handler in handlers[pc]:
                    self._reach(handler)
            try:
                RULES[op](frame, instruction)
            except LinkError as error:
                if error.kind is Failure.GENERIC:
                    frame.fail(error.message)
                self.deferred[pc] = error.again()
                return None
            if pc in branches:
                for target in branches[pc]:
                    self._reach(target)
            if op in _ENDING:
                return None
        frame.fail("control runs off the end of the method")

    def _reach(self, pc: int) -> None:
        registers, before = self.frame.registers, self.seen.get(pc)
        self.effort -= _STEP + len(registers)
        if self.effort < 0:
            self.frame.fail("the method is too tangled to verify")
        if before is None:
            self.seen[pc] = registers.copy()
        elif before == registers:
            return
        else:
            merge = self.frame.types.merge
            after = [a if a is b else merge(a, b) for a, b in zip(before, registers, strict=True)]
            if after == before:
                return
            self.seen[pc] = after
        if pc not in self.queued:
            self.queued.add(pc)
            heappush(self.queue, pc)
