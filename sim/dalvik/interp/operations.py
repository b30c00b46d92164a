"""Python source for each instruction that is not a jump.

Register n is the local `vn`. The source is made of fixed text and numbers only: whatever comes
from the DEX, such as a string, a class or a method, is bound to a name `kn` beside it.
Python's own checks stand in for Java's: null has no attributes, and lists have bounds.
"""

from __future__ import annotations

import math
import re
from collections.abc import Callable
from functools import cache
from typing import TYPE_CHECKING, Any

from sim.dalvik.interp import numbers
from sim.dalvik.interp.allocator import intern_key
from sim.dalvik.interp.arithmetic import TEMPLATES
from sim.dalvik.interp.inline import inline
from sim.dalvik.interp.objects import Method
from sim.dex.instructions import Instruction, Units, array_data
from sim.dex.opcodes import OPCODES

if TYPE_CHECKING:
    from sim.dalvik.interp.classes import Class
    from sim.dalvik.interp.loader import Loader

_OUTSIDE = 2**32  # an index that no array has, since Python counts a negative one from the end
_NARROWED = {
    "aput-boolean": "{} & 255",
    "aput-byte": "({} + 128 & 255) - 128",
    "aput-char": "{} & 65535",
    "aput-short": "({} + 32768 & 65535) - 32768",
}


class Operations:
    """Translates one method's instructions, in order. Raises Fault for one that cannot link."""

    def __init__(self, loader: Loader, method: Method, units: Units, names: dict[str, Any]) -> None:
        self.loader, self.method, self.units, self.names = loader, method, units, names
        self.known: dict[int, int | None] = {}  # registers that hold this constant, or a float
        self.result = ""  # "vn = " if a move-result follows

    def bind(self, value: object) -> str:
        name = f"k{len(self.names)}"
        self.names[name] = value
        return name

    def source(self, instruction: Instruction, following: Instruction | None) -> str:
        name = OPCODES[instruction.op].name
        kept = following if following and OPCODES[following.op].name[:11] == "move-result" else None
        self.result = f"v{kept.a} = " if kept else ""
        return _handler(name)(self, instruction, name)

    def value(self, register: int) -> str:
        constant = self.known.get(register)
        return f"v{register}" if constant is None else f"({constant:d})"

    def _real(self, register: int, kind: str) -> str:
        if register not in self.known:
            return f"(v{register} if type(v{register}) is float else as_{kind}(v{register}))"
        bits = self.known[register]
        if bits is None:
            return f"v{register}"
        number = numbers.as_float(bits) if kind == "float" else numbers.as_double(bits)
        return f"({number!r})" if math.isfinite(number) else self.bind(number)

    def _set(self, register: int, expression: str) -> str:
        self.known.pop(register, None)
        return f"v{register} = {expression}"

    def _element(self, i: Instruction) -> str:
        index = self.value(i.c)
        return f"v{i.b}.items[{index} if {index} >= 0 else {_OUTSIDE}]"

    def _type(self, index: int) -> tuple[Class, str]:
        """A class, and the code that loads it on first use."""
        klass = self.loader.class_at(self.method, index)
        name = self.bind(klass)
        return klass, f"if {name}.absent: yield from load({name})\n" * klass.absent

    def _initialised(self, klass: Class) -> str:
        name = self.bind(klass)
        return f"if {name}.cold: yield from initialise({name}, sp)\n" * (not klass.ready)

    def nop(self, i: Instruction, name: str) -> str:
        return ""

    def move_result(self, i: Instruction, name: str) -> str:
        self.known.pop(i.a, None)  # the call has stored it
        return ""

    def move_exception(self, i: Instruction, name: str) -> str:
        return self._set(i.a, "x; x = 0")

    def move(self, i: Instruction, name: str) -> str:
        return self._set(i.a, f"v{i.b}")

    def const(self, i: Instruction, name: str) -> str:
        self.known[i.a] = i.b
        return f"v{i.a} = {i.b:d}"

    def const_string(self, i: Instruction, name: str) -> str:
        string = self.method.image.dex.strings[i.b]
        text, key = self.bind(string), self.bind(intern_key(string))
        assert self.method.definition.code
        # What the register held is dead, unless a handler could look, and must not fill the heap.
        tried = any(start <= i.pc < end for start, end, _ in self.method.definition.code.tries)
        known = f"literals.get({key})" if tried else f"(v{i.a} := literals.get({key}))"
        return self._set(i.a, f"{known} or (yield from literal({text}))")

    def const_class(self, i: Instruction, name: str) -> str:
        klass, load = self._type(i.b)
        return load + self._set(i.a, self.bind(klass.mirror))

    def monitor(self, i: Instruction, name: str) -> str:
        return f"monitor(v{i.a}, {1 if name == 'monitor-enter' else -1})"

    def check_cast(self, i: Instruction, name: str) -> str:
        klass, load = self._type(i.b)
        test = f"v{i.a} and not v{i.a}.is_a[{self.bind(klass)}]"
        return f"{load}if {test}: raise bad_cast(v{i.a})"

    def instance_of(self, i: Instruction, name: str) -> str:
        klass, load = self._type(i.c)
        return load + self._set(i.a, f"v{i.b} and v{i.b}.is_a[{self.bind(klass)}]")

    def array_length(self, i: Instruction, name: str) -> str:
        return self._set(i.a, f"len(v{i.b}.items)")

    def new_instance(self, i: Instruction, name: str) -> str:
        klass = self.loader.class_at(self.method, i.b)
        klass.check_concrete()
        kind = self.bind(klass.type)
        made = f"new({kind}) or " * (not klass.finalizer) + f"(yield from new_slowly({kind}))"
        return self._initialised(klass) + self._set(i.a, made)

    def new_array(self, i: Instruction, name: str) -> str:
        klass, load = self._type(i.c)
        return load + self._set(i.a, f"yield from new_array({self.bind(klass.type)}, v{i.b})")

    def filled_new_array(self, i: Instruction, name: str) -> str:
        klass, load = self._type(i.b)
        items = "".join(f"v{register}, " for register in i.args)
        return f"{load}{self.result}yield from array_of({self.bind(klass.type)}, ({items}))"

    def fill_array_data(self, i: Instruction, name: str) -> str:
        return f"fill(v{i.a}, {self.bind(array_data(self.units, i)[1])})"

    def aget(self, i: Instruction, name: str) -> str:
        return self._set(i.a, self._element(i))

    def aput(self, i: Instruction, name: str) -> str:
        store = f"{self._element(i)} = {_NARROWED.get(name, '{}').format(self.value(i.a))}"
        if name != "aput-object":
            return store
        test = f"v{i.a} and not v{i.a}.is_a[v{i.b}.element]"
        return f"if {test}: {self._element(i)}; raise bad_store(v{i.a}, v{i.b})\n{store}"

    def instance_field(self, i: Instruction, name: str) -> str:
        quick = name.endswith("quick")
        offset = i.c if quick else self.loader.field_at(self.method, i.c, static=False)[1]
        field = f"v{i.b}.f{offset:d}"
        return self._set(i.a, field) if name.startswith("iget") else f"{field} = v{i.a}"

    def static_field(self, i: Instruction, name: str) -> str:
        owner, slot = self.loader.field_at(self.method, i.b, static=True)
        field = f"{self.bind(owner.statics)}[{slot:d}]"
        access = self._set(i.a, field) if name.startswith("sget") else f"{field} = v{i.a}"
        return self._initialised(owner) + access

    def empty_call(self, i: Instruction, name: str) -> str:
        return f"v{i.args[0]}.size"  # only the null check is left

    def invoke(self, i: Instruction, name: str) -> str:
        kind = name.partition("/")[0].removeprefix("invoke-")
        before = "" if kind == "static" else f"v{i.args[0]}.size; "
        if kind == "virtual-quick":
            before, callee = "", f"v{i.args[0]}.vtable[{i.b:d}]"
        elif kind == "super-quick":
            callee = self.bind(self.loader.inherited(self.method, i.b))
        else:
            target, slot = self.loader.method_at(self.method, i.b, kind)
            callee = self.bind(
                self.loader.inherited(self.method, slot) if kind == "super" else target
            )
            if kind == "static":
                before = self._initialised(target.owner)
            elif kind in ("virtual", "interface"):
                table = f"vtable[{slot:d}]" if kind == "virtual" else f"itable[{callee}]"
                before, callee = "", f"v{i.args[0]}.{table}"
        arguments = "".join(f", v{register}" for register in i.args)
        return f"{before}{self.result}yield from {callee}.run(sp{arguments})"

    def execute_inline(self, i: Instruction, name: str) -> str:
        function = self.bind(inline(self.loader.machine, self.loader.rules.inline[i.b]))
        return f"{self.result}{function}({', '.join(f'v{register}' for register in i.args)})"

    def compute(self, i: Instruction, name: str) -> str:
        operation, _, form = name.partition("/")
        words = operation.split("-")
        operands, result = words[0 if "to" in words else -1], words[-1]
        b, c = (i.a, i.b) if form == "2addr" else (i.b, i.c)
        if operands in ("float", "double"):
            left, right = self._real(b, operands), self._real(c, operands) if _binary(i) else ""
        else:
            literal = OPCODES[i.op].format in ("22b", "22s")
            left, right = self.value(b), f"({c:d})" if literal else self.value(c)
        self.known.pop(i.a, None)
        if result in ("float", "double") and not name.startswith("cmp"):
            self.known[i.a] = None
        return TEMPLATES[operation].format(a=f"v{i.a}", b=left, c=right)


def _binary(i: Instruction) -> bool:
    return OPCODES[i.op].format == "23x" or OPCODES[i.op].name.endswith("2addr")


_Handler = Callable[[Operations, Instruction, str], str]
_HANDLERS: tuple[tuple[str, _Handler], ...] = (
    ("nop", Operations.nop),
    ("move-result", Operations.move_result),
    ("move-exception", Operations.move_exception),
    ("move", Operations.move),
    ("const-string", Operations.const_string),
    ("const-class", Operations.const_class),
    ("const", Operations.const),
    ("monitor", Operations.monitor),
    ("check-cast", Operations.check_cast),
    ("instance-of", Operations.instance_of),
    ("array-length", Operations.array_length),
    ("new-instance", Operations.new_instance),
    ("new-array", Operations.new_array),
    ("filled-new-array", Operations.filled_new_array),
    ("fill-array-data", Operations.fill_array_data),
    ("aget", Operations.aget),
    ("aput", Operations.aput),
    ("iget|iput", Operations.instance_field),
    ("sget|sput", Operations.static_field),
    ("invoke-direct-empty", Operations.empty_call),
    ("invoke", Operations.invoke),
    ("execute-inline", Operations.execute_inline),
    ("", Operations.compute),
)


@cache
def _handler(name: str) -> _Handler:
    return next(handler for pattern, handler in _HANDLERS if re.match(pattern, name))
