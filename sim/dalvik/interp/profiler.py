"""Method tracing, and its file for Traceview and dmtracedump (vm/Profile.c, version 1).

Times are the simulated wall clock's, so a collection or a page fault counts against the method
that met it. Unlike Dalvik's, this tracing is free: it neither slows the program nor stops the JIT.
"""

from __future__ import annotations

import struct
from collections.abc import Callable
from dataclasses import dataclass
from typing import TYPE_CHECKING

from sim.dalvik.interp.objects import Guest, Method, Value, readable
from sim.results.base import milliseconds
from sim.results.bytecode import MethodTime
from sim.spec.units import MB

if TYPE_CHECKING:
    from sim.dalvik.interp.machine import Machine

ENTER, EXIT, UNWIND = range(3)
BUFFER = 8 * MB  # Debug.startMethodTracing's default
_HEADER, _RECORD = struct.Struct("<4sHHQ16x"), struct.Struct("<BII")
_THREAD = 1


@dataclass(slots=True)
class _Totals:
    calls: int = 0
    inclusive: int = 0
    exclusive: int = 0
    depth: int = 0  # of recursion, whose time counts once
    entered: int = 0


class Profiler:
    def __init__(self, machine: Machine) -> None:
        self.machine = machine
        self.started = self.latest = machine.now
        self.records = bytearray()
        self.overflowed = False  # the file ends early; the table never does
        self._totals: dict[Method, _Totals] = {}
        self._stack: list[Method] = []

    def watch(
        self, method: Method, run: Callable[..., Guest[Value]]
    ) -> Callable[..., Guest[Value]]:
        def traced(*words: Value) -> Guest[Value]:
            self._enter(method)
            try:
                result = yield from run(*words)
            except Exception:
                self._leave(UNWIND)
                raise
            self._leave(EXIT)
            return result

        return traced

    def stop(self) -> None:
        """Close the frames that an exit or a kill left open."""
        while self._stack:
            self._leave(UNWIND)

    def table(self) -> tuple[MethodTime, ...]:
        rows = sorted(self._totals.items(), key=lambda row: -row[1].exclusive)
        return tuple(
            MethodTime(
                method=readable(f"{method}{method.definition.ref.proto.descriptor}"),
                calls=totals.calls,
                inclusive_ms=milliseconds(totals.inclusive),
                exclusive_ms=milliseconds(totals.exclusive),
            )
            for method, totals in rows
        )

    def file(self) -> bytes:
        lines = [
            *("*version", "1", f"data-file-overflow={str(self.overflowed).lower()}", "clock=wall"),
            f"elapsed-time-usec={self.latest - self.started}",
            f"num-method-calls={len(self.records) // _RECORD.size}",
            *("clock-call-overhead-nsec=0", "vm=dalvik", "*threads", f"{_THREAD}\tmain"),
            *("*methods", *map(self._describe, self._totals), "*end\n"),
        ]
        header = _HEADER.pack(b"SLOW", 1, _HEADER.size, self.started)
        return "\n".join(lines).encode() + header + self.records

    def _describe(self, method: Method) -> str:
        owner, ref = method.owner.definition, method.definition.ref
        texts = owner.descriptor[1:-1], ref.name, ref.proto.descriptor, owner.source_file or "?"
        plain = ("".join(c if c.isprintable() else "?" for c in text) for text in texts)
        line = max(self.machine.loader.line(method, 0), -1)
        return "\t".join((f"0x{_id(method):08x}", *plain, str(line)))

    def _enter(self, method: Method) -> None:
        self._record(method, ENTER)
        totals = self._totals.get(method) or self._totals.setdefault(method, _Totals())
        if not totals.depth:
            totals.entered = self.latest
        totals.calls += 1
        totals.depth += 1
        self._stack.append(method)

    def _leave(self, action: int) -> None:
        self._record(self._stack[-1], action)
        totals = self._totals[self._stack.pop()]
        totals.depth -= 1
        if not totals.depth:
            totals.inclusive += self.latest - totals.entered

    def _record(self, method: Method, action: int) -> None:
        now = max(self.machine.now, self.latest)
        if self._stack:
            self._totals[self._stack[-1]].exclusive += now - self.latest
        self.latest, elapsed = now, now - self.started
        self.overflowed |= len(self.records) + _RECORD.size > BUFFER or elapsed >= 2**32
        if not self.overflowed:
            self.records += _RECORD.pack(_THREAD, _id(method) | action, elapsed)


def _id(method: Method) -> int:
    """Dalvik's is an address, whose two low bits are free for the action."""
    return 4 * (method.number + 1)
