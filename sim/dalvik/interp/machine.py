"""One program inside one VM: what joins its translated methods to the simulated phone.

A program runs ahead of the clock for a slice, running up a meter. Then its thread pays: cycles,
the heap's new pages, and the pages of the code that ran. Anything else that takes time, such as a
collection, ends the slice early.
Left out: more threads than one, and so contended locks.
"""

from __future__ import annotations

import sys
from array import array
from collections.abc import Callable, Iterator
from functools import partial
from types import FrameType, GeneratorType
from typing import Any

from sim.dalvik.heap import Swept
from sim.dalvik.interp import natives, numbers, reflection
from sim.dalvik.interp.allocator import Allocator
from sim.dalvik.interp.costs import BYTECODES, SHIFT, Prices
from sim.dalvik.interp.loader import Loader
from sim.dalvik.interp.marker import Marker
from sim.dalvik.interp.objects import Fault, Guest, Halt, Method, Object, T, Thrown, Value
from sim.dalvik.interp.profiler import Profiler
from sim.dalvik.interp.translate import METHOD, Translator
from sim.dalvik.interp.unwind import Unwinder
from sim.dalvik.jit.compiler import Compiler
from sim.dalvik.jit.methods import MethodJit
from sim.dalvik.jit.traces import TraceJit
from sim.dalvik.vm import Vm
from sim.dex.file import DexFile
from sim.dex.items import NATIVE, java_name
from sim.errors import InputError
from sim.kernel.task import Body, Thread
from sim.spec.units import DAY

__all__ = ["Machine", "reflection"]  # imported for the natives that it registers

SLICE = 600_000  # ARM instructions: about 2 ms on a G1
WORK_PER_STEP = 16  # ARM instructions of native code that count as one step towards the limit
STEPS_PER_SLICE = 200  # so that a loop of waits reaches the limit as soon as any other
LONGEST_SLEEP = DAY  # in all, for one call
_HOST_FRAMES = 8000  # for the deepest Java stack, and a finalizer's on top of it
_ARITHMETIC = (
    "as_float", "as_double", "long_to_float", "truncate", "quotient", "remainder", "over_zero",
    "modulo",
)  # fmt: skip


class Machine:
    thread: Thread  # of the call under way

    def __init__(self, vm: Vm, dex: DexFile, quicken: bool) -> None:
        self.vm, self.assertions = vm, False
        self.meter = self.until = 0  # run up in this slice, and where the slice ends
        self.ran = 0  # the pages of code used in it
        self.instructions = self.arm_instructions = 0  # paid for so far
        self.steps = self.step_limit = self.slept = 0  # of the call under way
        self.stack = self.sp = vm.rules.stack_size - vm.rules.stack_reserve  # all, and a native's
        self.write: Callable[[int, str], None] = lambda descriptor, text: None
        self.profiler: Profiler | None = None
        self.locks: dict[Object, int] = {}
        self.pinned: list[Object] = []
        self._guest: Guest[Any] | None = None
        self._cycles = vm.costs.bytecode.cycles_per_instruction
        self.prices = Prices(vm.profile, vm.rules.compiles)
        self.jit: Compiler | None = None
        if vm.jit:
            self.jit = (MethodJit if vm.jit.mode == "method" else TraceJit)(self, vm.jit)
        self._runs: dict[Method, Callable[..., Guest[Value]]] = {}
        self.loader = Loader(self, dex, quicken)
        self.objects = Allocator(self)
        self.unwinder = Unwinder(self)
        self.helpers = self._helpers()

    @property
    def now(self) -> int:
        """The time, had this slice been paid for with the CPU to itself."""
        kernel = self.vm.kernel
        return kernel.now + int((self.meter >> SHIFT) * self._cycles / kernel.cpu.cycles_per_us)

    def run(self, thread: Thread, guest: Guest[T], step_limit: int) -> Body[T]:
        """Raises what the program does not catch, or Halt."""
        self.thread, self._guest = thread, guest
        self.steps, self.step_limit, self.slept = 0, step_limit, 0
        reply = None
        ending: StopIteration | Halt | None = None
        try:
            while ending is None:
                try:
                    request = self._advance(guest, reply)
                except (StopIteration, Halt) as end:
                    request, ending = None, end
                except InputError as error:  # the file is read as it is needed
                    request, ending = None, Halt(1, str(error))
                yield from self._pay(thread)
                if self.steps > step_limit and ending is None:
                    raise Halt(1, f"stopped at the limit of {step_limit:,} steps")
                reply = (yield from request) if request else None
        finally:
            self._guest = None
            self.locks.clear()
            if self.jit:
                self.jit.resume()
            self.watch(None)
            _deeply(guest.close)
        if isinstance(ending, Halt):
            raise ending
        return ending.value  # type: ignore[no-any-return]

    def first_call(self, method: Method, *words: Value) -> Guest[Value]:
        """What `Method.run` is until it has been called."""
        if method not in self._runs:
            if method.definition.code:
                self._runs[method] = Translator(self, method).translate()
            elif method.definition.flags & NATIVE:
                self._runs[method] = natives.bridge(self, method)
            else:
                raise Fault("AbstractMethodError", str(method))
        run = self._runs[method]
        method.run = self.profiler.watch(method, run) if self.profiler else run
        return method.run(*words)

    def watch(self, profiler: Profiler | None) -> None:
        if self.profiler:
            self.profiler.stop()
        self.profiler = profiler
        for method in self._runs:
            method.run = partial(self.first_call, method)

    def collect(self, clear_soft: bool) -> Swept:
        return Marker(self, clear_soft).collect()

    def frame_size(self, registers: int) -> int:
        return 4 * registers + self.vm.rules.frame_overhead

    def suspended_frames(self) -> Iterator[FrameType]:
        guest: object = self._guest
        while isinstance(guest, GeneratorType) and guest.gi_frame:
            yield guest.gi_frame
            guest = guest.gi_yieldfrom

    def work(self, arm_instructions: int) -> None:
        """Native work. It counts towards the step limit, since the host has to do it too."""
        self.meter += arm_instructions << SHIFT
        self.steps += arm_instructions // WORK_PER_STEP

    def sleep(self, microseconds: int) -> Body[None]:
        self.slept += microseconds
        if self.slept > LONGEST_SLEEP:
            raise Halt(1, "stopped, since it would sleep for more than a day")
        yield self.thread.sleep(microseconds)

    def monitor(self, target: Value, change: int) -> None:
        if not target:
            raise Fault("NullPointerException")
        depth = self.locks.pop(target, 0) + change
        if depth < 0:
            raise Fault("IllegalMonitorStateException", "object not locked by thread")
        if depth:
            self.locks[target] = depth

    @staticmethod
    def bad_store(value: Value, target: Value) -> Fault:
        names = (java_name(each.klass.descriptor) for each in (value, target))
        return Fault(
            "ArrayStoreException", "{} cannot be stored in an array of type {}".format(*names)
        )

    def _advance(self, guest: Guest[Any], reply: object) -> Body[Any] | None:
        self.until = SLICE << SHIFT
        self.objects.resume()
        if self.jit:
            self.jit.resume()
        return _deeply(partial(guest.send, reply))

    def _pay(self, thread: Thread) -> Body[None]:
        meter, ran, self.meter = self.meter, self.ran, 0
        self.instructions += meter & BYTECODES
        self.steps += (meter & BYTECODES) + STEPS_PER_SLICE
        self.arm_instructions += meter >> SHIFT
        thread.owed += (meter >> SHIFT) * self._cycles
        self.ran = self._innermost_pages()
        yield from self.objects.pause(thread)
        if self.jit:
            yield from self.jit.pause(thread)
        yield from self.loader.touch(thread, ran)
        yield thread.compute()

    def _innermost_pages(self) -> int:
        """Those of the method that will go on in the next slice without being entered again."""
        methods = [frame.f_globals.get(METHOD) for frame in self.suspended_frames()]
        return next((method.pages for method in reversed(methods) if method), 0)

    def _helpers(self) -> dict[str, Any]:
        """All that translated code can name, beside what its own method binds."""
        objects, loader = self.objects, self.loader
        return {
            "__builtins__": {kind.__name__: kind for kind in (Exception, float, len, type)},
            **{name: getattr(numbers, name) for name in _ARITHMETIC},
            **{
                name: getattr(objects, name)
                for name in ("new", "new_slowly", "new_array", "array_of", "fill", "literal")
            },
            "m": self,
            "jit": self.jit,
            "rounder": array("f", [0]),
            "literals": objects.literals,
            "load": loader.load,
            "initialise": loader.initialise,
            "monitor": self.monitor,
            "stopped_at": self.unwinder.stopped_at,
            "unwind": self.unwinder.unwind,
            "Fault": Fault,
            "overflow": partial(Fault, "StackOverflowError"),
            "thrown": lambda value: Thrown(value) if value else Fault("NullPointerException"),
            "bad_cast": lambda value: Fault(
                "ClassCastException", java_name(value.klass.descriptor)
            ),
            "bad_store": self.bad_store,
        }


def _deeply(action: Callable[[], T]) -> T:
    """Each Java frame is a Python frame, and Dalvik's stack holds more than Python allows."""
    limit = sys.getrecursionlimit()
    sys.setrecursionlimit(limit + _HOST_FRAMES)
    try:
        return action()
    finally:
        sys.setrecursionlimit(limit)
