"""Measures a call: the machine's counters as it ends, less what they were as it began."""

from __future__ import annotations

from typing import NamedTuple

from sim.dalvik.interp.machine import Machine
from sim.dalvik.interp.objects import readable
from sim.dalvik.interp.profiler import Profiler
from sim.kernel.memory.smaps import Census
from sim.results.base import milliseconds, seconds
from sim.results.bytecode import Invocation, JitWork


class _Reading(NamedTuple):
    time: int
    cpu: int
    instructions: int
    classes: int
    linear_alloc: int
    objects: int
    allocated: int
    compiled: int = 0
    translations: int = 0
    chains: int = 0
    side_exits: int = 0
    compiling: int = 0
    resets: int = 0


def _read(m: Machine) -> _Reading:
    kernel, jit = m.vm.kernel, m.jit
    reading = _Reading(
        *(kernel.now, round(m.vm.process.life.cpu), m.instructions),
        *(m.loader.loaded, m.loader.linear_alloc, m.objects.total_objects, m.objects.total_bytes),
    )
    return (
        reading
        if jit is None
        else reading._replace(
            compiled=jit.instructions,
            translations=jit.translations,
            chains=jit.chains,
            side_exits=jit.side_exits,
            compiling=round(jit.compile_cycles / kernel.cpu.cycles_per_us),
            resets=jit.cache.resets,
        )
    )


class Figures:
    def __init__(self, machine: Machine, method: str, asked_at: int) -> None:
        self.machine, self.method, self.asked_at = machine, method, asked_at
        self.start = _read(machine)
        self._first_gc = len(machine.vm.kernel.recorder.gcs)

    def death(self) -> tuple[int, str]:
        """The status of a process that died in the call, and why it did."""
        kernel, process = self.machine.vm.kernel, self.machine.vm.process
        kills = (kill for kill in reversed(kernel.recorder.kills) if kill.pid == process.pid)
        kill = next(kills, None)
        why = (
            f"killed by {kill.by}: {kill.reason}" if kill else kernel.halted or "its process ended"
        )
        return process.status or 1, why

    def record(
        self,
        status: int,
        error: str | None,
        returned: str | None,
        output: str,
        profiler: Profiler | None,
    ) -> Invocation:
        m, process = self.machine, self.machine.vm.process
        used = _Reading(*(now - then for now, then in zip(_read(m), self.start, strict=True)))
        gcs = [gc for gc in m.vm.kernel.recorder.gcs[self._first_gc :] if gc.pid == process.pid]
        memory = Census().process(process)
        return Invocation(
            time_s=seconds(self.start.time),
            process=process.name,
            method=self.method,
            status=status,
            error=error and readable(error),
            returned=returned,
            output=output,
            open_ms=milliseconds(self.start.time - self.asked_at),
            duration_ms=milliseconds(used.time),
            cpu_ms=milliseconds(used.cpu),
            instructions=used.instructions,
            dispatches=0 if m.vm.rules.compiles else used.instructions - used.compiled,
            classes=used.classes,
            linear_alloc_bytes=used.linear_alloc if m.vm.linear_alloc else 0,
            objects=used.objects,
            allocated_bytes=used.allocated,
            collections=len(gcs),
            pause_ms=round(sum(gc.pause_ms for gc in gcs), 3),
            jit=self._jit(used),
            pss_kb=memory.pss_kb,
            private_dirty_kb=memory.private_dirty_kb,
            methods=profiler.table() if profiler else (),
        )

    def _jit(self, used: _Reading) -> JitWork | None:
        jit = self.machine.jit
        if jit is None:
            return None
        return JitWork(
            mode=jit.cache.mode,
            translations=used.translations,
            instructions=used.compiled,
            chains=used.chains,
            side_exits=used.side_exits,
            compile_ms=milliseconds(used.compiling),
            cache_bytes=jit.cache.peak,
            resets=used.resets,
        )
