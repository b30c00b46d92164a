"""What each bytecode costs, in ARM instructions: interpreted, and as the JIT would compile it.

The interpreter's counts are those of mterp's armv5te handlers in Android 2.3.7, dispatch included.
An opcode that was not counted has the figure of the nearest that was. Helpers (division, soft
float, type checks) and all compiled figures are assumed; the latter were fitted so that a
CaffeineMark-like mix runs about twice as fast, as it was measured to on a G1.
"""

import re
from typing import NamedTuple

from sim.dex.instructions import Instruction
from sim.dex.opcodes import OPCODES
from sim.spec.profile import Profile

# One integer counts both: ARM instructions above this bit, and bytecodes below it.
SHIFT = 32
BYTECODES = (1 << SHIFT) - 1

TAKEN_FORWARD, TAKEN_BACKWARD, BACKWARD_GOTO = 3, 15, 12  # beyond the table's figure
SUSPEND_CHECK = 3  # compiled code's backward branch
NATIVE_CALL, THROW, THROW_FRAME = 60, 600, 60  # assumed
COPIED_BYTES = 2  # for each instruction, in memcpy and memset; assumed


class Cost(NamedTuple):
    interpreted: int
    compiled: int
    size: int  # of the compiled code, in bytes


# The first pattern that matches: interpreted, compiled, and a helper that both of them call.
_TABLE = (
    ("nop|invoke-direct-empty", 4, 1, 0),
    ("move-result|const/16", 6, 2, 0),
    ("move-wide|const-wide", 10, 3, 0),
    ("const-(string|class)", 11, 3, 0),
    ("move|const", 8, 2, 0),
    ("return-void", 31, 11, 0),
    ("return", 34, 12, 0),
    ("monitor", 14, 8, 25),
    ("check-cast|instance-of", 18, 9, 10),
    ("array-length", 10, 3, 0),
    ("new-|filled-new", 20, 10, 0),
    ("fill-array|throw", 14, 14, 20),
    ("goto", 7, 1, 0),
    ("packed-switch", 16, 10, 20),
    ("sparse-switch", 16, 10, 50),
    ("cmp-long", 16, 9, 0),
    ("if-..z", 8, 4, 0),
    ("if-", 11, 4, 0),
    ("aput-object", 22, 10, 15),
    ("a(get|put)", 16, 7, 0),
    ("iput-object-quick", 15, 6, 0),
    ("i(get|put).*quick", 12, 4, 0),
    ("i(get|put)", 18, 4, 0),
    ("s(get|put)", 12, 4, 0),
    ("invoke-static", 7 + 34, 16, 0),  # 34 push the frame
    ("invoke-direct|invoke-super-quick", 12 + 34, 18, 0),
    ("invoke-virtual-quick", 11 + 34, 22, 0),
    ("invoke-interface", 14 + 34 + 25, 24, 0),  # 25 search the cache
    ("invoke", 17 + 34, 22, 0),
    ("execute-inline", 18, 4, 0),
    ("(div|rem)-int", 13, 4, 45),
    ("(div|rem)-long", 17, 9, 150),
    ("(mul|shl|shr|ushr)-long", 19, 12, 0),
    ("neg-(float|double)|(neg|not)-|int-to-(long|byte|char|short)|long-to-int", 9, 2, 0),
    (".*-to-", 9, 4, 0),
    (".*-long", 15, 5, 0),
    (".*-double", 14, 5, 0),
    (".*-float", 11, 4, 0),
    (".*/(2addr|lit8)", 10, 2, 0),
    ("", 11, 3, 0),
)
# In software, and with a floating-point unit.
_FLOATING = (
    ("rem-(float|double)", 400, 200),
    ("div-double", 450, 20),
    ("div-float", 130, 12),
    ("(add|sub|mul)-double", 60, 3),
    ("(add|sub|mul)-float|cmp.-double", 35, 2),
    ("cmp.-float|(float|double)-to|.*-to-(float|double)", 25, 2),
)
_BYTES = 4  # of Thumb code for each instruction executed, slow paths and literals included
_CALL_BYTES = 48  # most of a call or a return is in a template that all traces share


class Prices:
    """Each instruction's cost on one phone. Under ART, all code is compiled ahead of time."""

    def __init__(self, profile: Profile, ahead_of_time: bool) -> None:
        self._soft_float, self._ahead_of_time = not profile.cpu.fpu, ahead_of_time
        costs = profile.costs.dalvik
        self.allocate = round(costs.allocate / costs.bytecode.cycles_per_instruction)
        self._by_opcode: dict[int, Cost] = {}

    def of(self, instruction: Instruction) -> Cost:
        cost = self._by_opcode.get(instruction.op)
        if cost is None:
            cost = self._by_opcode[instruction.op] = self._look_up(OPCODES[instruction.op].name)
        if words := len(instruction.args):
            return Cost(
                cost.interpreted + 4 * words, cost.compiled + 2 * words, cost.size + 4 * words
            )
        return cost

    def _look_up(self, name: str) -> Cost:
        _, interpreted, compiled, helper = next(row for row in _TABLE if re.match(row[0], name))
        _, soft, hard = next((row for row in _FLOATING if re.match(row[0], name)), ("", 0, 0))
        helper += soft if self._soft_float else hard
        interpreted = compiled if self._ahead_of_time else interpreted
        return Cost(interpreted + helper, compiled + helper, min(compiled * _BYTES, _CALL_BYTES))
