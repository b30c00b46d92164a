"""Throwing and catching (vm/Exception.c), and the stack traces that throwables carry."""

from __future__ import annotations

import sys
from collections.abc import Iterator
from types import FrameType
from typing import TYPE_CHECKING, NamedTuple

from sim.dalvik.interp import costs
from sim.dalvik.interp.objects import Fault, Guest, Halt, Method, Object, Thrown, Value, readable
from sim.dalvik.interp.translate import METHOD
from sim.dex.items import java_name
from sim.errors import InputError

if TYPE_CHECKING:
    from sim.dalvik.interp.machine import Machine

NATIVE = -1  # a native method's pc
STEPS_PER_FRAME = 100  # the host takes far longer over a frame than the phone does


class Stopped(NamedTuple):
    pc: int
    error: Fault | Thrown


class Unwinder:
    def __init__(self, machine: Machine) -> None:
        self.machine = machine
        self.throwable = klass = machine.loader.find("Ljava/lang/Throwable;")
        self._slots = [klass.slot(name) for name in ("detailMessage", "cause", "stackState")]
        self.base: list[Method] = []  # the frames below the program's first

    def stopped_at(self, error: Exception) -> Stopped:
        """Where a method's frame met a Python exception, and what that is to Java."""
        trace = error.__traceback__
        assert trace
        method: Method = trace.tb_frame.f_globals[METHOD]
        pc, unpaid = method.places[trace.tb_lineno]
        self.machine.meter += unpaid
        error.__traceback__ = None
        return Stopped(pc, error if isinstance(error, Fault | Thrown) else _as_fault(method, error))

    def unwind(self, method: Method, stopped: Stopped) -> Guest[tuple[int, Object]]:
        """The label of the handler in this frame, and its throwable; or on to the caller."""
        pc, error = stopped
        thrown = error.throwable if isinstance(error, Thrown) else (yield from self.make(error))
        self._pay_for_frames(1)
        assert method.definition.code
        for start, end, handlers in method.definition.code.tries:
            for caught, handler in handlers if start <= pc < end else ():
                if handler in method.handlers and (not caught or self._catches(caught, thrown)):
                    return method.handlers[handler], thrown
        raise Thrown(thrown)

    def make(self, fault: Fault) -> Guest[Object]:
        m, cause = self.machine, fault.cause
        kind, frames = m.loader.find(f"Ljava/lang/{fault.name};").type, self.stack_trace()
        m.work(costs.THROW)
        if fault.name == "OutOfMemoryError":
            return self._out_of_memory(frames)
        try:
            message = 0 if fault.message is None else (yield from m.objects.string(fault.message))
            state = yield from m.objects.array_of(m.loader.array("[I"), frames)
            made = yield from m.objects.new_slowly(kind)
        except Fault:
            return self._out_of_memory(frames)
        return self._filled(made, message, cause or made, state)

    def stack_trace(self) -> list[int]:
        """A method's number and a pc for each frame, without the throwable's own constructors."""
        frames = [*_running(), *((method, NATIVE) for method in self.base)]
        while len(frames) > 1 and _constructs(frames[0][0]) and self._is_throwable(frames[0][0]):
            del frames[0]
        self._pay_for_frames(len(frames))
        return [word for method, pc in frames for word in (method.number, pc)]

    def summary(self, throwable: Object) -> str:
        """Its class and message, without running any of the program."""
        message = getattr(throwable, self._slots[0])
        name = java_name(throwable.klass.descriptor)
        return readable(f"{name}: {self.machine.objects.text(message)}" if message else name)

    def _pay_for_frames(self, count: int) -> None:
        self.machine.work(count * costs.THROW_FRAME)
        self.machine.steps += count * STEPS_PER_FRAME

    def _is_throwable(self, method: Method) -> int:
        return int(method.owner.type.is_a[self.throwable])

    def _catches(self, descriptor: str, thrown: Object) -> int:
        try:
            return thrown.is_a[self.machine.loader.find(descriptor)]
        except Fault:  # nothing can be an instance of a class that does not load
            return False

    def _out_of_memory(self, frames: list[int]) -> Object:
        """There is one, made ahead outside the heap, since no room may be left for it."""
        m = self.machine
        if not m.pinned:
            m.pinned.append(m.loader.find("Ljava/lang/OutOfMemoryError;").type())
        state = m.loader.array("[I")()
        state.size, state.items = 0, frames
        return self._filled(m.pinned[0], 0, m.pinned[0], state)

    def _filled(self, made: Object, *values: Value) -> Object:
        for slot, value in zip(self._slots, values, strict=True):
            setattr(made, slot, value)
        return made


def _constructs(method: Method) -> bool:
    return method.definition.ref.name in ("<init>", "fillInStackTrace", "stack")


def _running() -> Iterator[tuple[Method, int]]:
    frame: FrameType | None = sys._getframe()
    while frame:
        if method := frame.f_globals.get(METHOD):
            unwinding = frame.f_lineno == len(method.places) - 1
            yield method, frame.f_locals["x"].pc if unwinding else method.places[frame.f_lineno][0]
        elif frame.f_code.co_name == "run_native":
            yield frame.f_locals[METHOD], NATIVE
        frame = frame.f_back


def _as_fault(method: Method, error: Exception) -> Fault:
    if isinstance(error, AttributeError) and str(error).startswith("'int' object"):
        return Fault("NullPointerException")
    if isinstance(error, IndexError):
        return Fault("ArrayIndexOutOfBoundsException")
    if isinstance(error, ZeroDivisionError):
        return Fault("ArithmeticException", "divide by zero")
    if isinstance(error, InputError):
        raise Halt(1, str(error))  # a part of the file that is read only now
    raise Halt(1, f"droidsim cannot run {method}: {type(error).__name__}: {error}") from error
