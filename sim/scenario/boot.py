"""Watches each boot and runtime restart: its phases, its end, and whether it can still succeed."""

from __future__ import annotations

import re
from dataclasses import dataclass, field
from typing import Literal

from sim.device import Phone
from sim.init.builtins import POWERCTL
from sim.init.init import Init
from sim.kernel.task import Process
from sim.results.base import seconds
from sim.results.boot import Boot, Diagnosis, ServiceStatus
from sim.results.log import Entry
from sim.scenario import clock
from sim.scenario.diagnosis import Doctor, Evidence
from sim.scenario.loops import BootLoop, CrashLoop
from sim.spec.units import MINUTE, SECOND

PREFIX, LAST_PHASE = "boot_progress_", "enable_screen"
LOOK_BACK = 2 * SECOND  # from system_server's end, for what brought it about
_LOOKUP = re.compile(r"Waiting for (?:service )?(\S+?)\.*")


@dataclass
class Attempt:
    kind: Literal["boot", "reboot", "restart"]
    cause: str | None
    evidence: Evidence
    phases: dict[str, float] = field(default_factory=dict)
    zygote_starts: int = 0
    completed_at: int = 0
    failure: str | None = None
    diagnosis: Diagnosis | None = None

    def record(self) -> Boot:
        return Boot(
            completed_s=self.phases.get(LAST_PHASE),
            phases_s=self.phases,
            failure=self.failure,
            kind=self.kind,
            started_s=seconds(self.evidence.since),
            cause=self.cause,
            zygote_starts=self.zygote_starts,
            diagnosis=self.diagnosis,
        )


class BootWatch:
    def __init__(self, phone: Phone) -> None:
        self.phone = phone
        self.attempts: list[Attempt] = []
        self._mourned: Process | None = None
        phone.log.listeners.append(self._read)
        phone.on_start.append(self._started)
        phone.on_reboot.append(self._note_halt)

    def report(self) -> Boot:
        return self.boots()[0]

    def boots(self) -> tuple[Boot, ...]:
        self._note_halt()
        return tuple(attempt.record() for attempt in self.attempts)

    def services(self) -> tuple[ServiceStatus, ...]:
        return tuple(
            ServiceStatus(
                name=name,
                state=self._init.properties.get(f"init.svc.{name}"),
                pid=entry.process.pid if entry.process and entry.process.alive else None,
                starts=entry.starts,
                exits=entry.exits,
            )
            for name, entry in self._init.services.by_name.items()
        )

    def wait(self, phase: str | None = None) -> None:
        """Until the home screen is up and the phone has settled. Raises Stopped if it never is."""
        phone, loop = self.phone, BootLoop(self.phone, self.attempts)

        def over() -> bool:
            there = phase in self.attempts[-1].phases or (phone.runtime and phone.runtime.ready)
            return bool(there or loop.found())

        while True:
            try:
                if not clock.run_until(phone, over):
                    raise clock.Stopped(self._timed_out())
                if verdict := loop.found():
                    raise clock.Stopped(verdict)
                if phase is None:
                    clock.settle(phone)
            except clock.Stopped as stop:
                raise self._fail(str(stop)) from None
            if phase or (phone.runtime and phone.runtime.ready):
                return

    def pass_time(self, duration: int) -> None:
        with self.ending_crash_loops():
            clock.run_for(self.phone, duration)

    def ending_crash_loops(self) -> CrashLoop:
        """Within this context, the clock raises Stopped if the phone does nothing but crash."""

        def stop(verdict: str, detail: str) -> None:
            if LAST_PHASE not in self.attempts[-1].phases:
                raise self._fail(verdict)
            raise clock.Stopped(f"the phone was in a crash loop: {verdict}{detail}")

        return CrashLoop(self.phone, stop)

    @property
    def _init(self) -> Init:
        assert self.phone.init, "a watch is made to start Android with"
        return self.phone.init

    def _note_halt(self, _: str = "") -> None:
        """The kernel may have stopped while a step was waiting for something else."""
        if (halted := self.phone.kernel.halted) and self.attempts:
            attempt = self.attempts[-1]
            if LAST_PHASE not in attempt.phases and not attempt.failure:
                self._fail(halted)

    def _timed_out(self) -> str:
        phases = self.attempts[-1].phases
        last = f", the last phase being {[*phases][-1]}" if phases else ""
        return f"there was no home screen after {clock.PATIENCE // MINUTE} minutes{last}"

    def _fail(self, ending: str) -> clock.Stopped:
        attempt = self.attempts[-1]
        doctor = Doctor(self.phone, self._init, attempt.evidence)
        attempt.diagnosis = doctor.diagnose(f"stopped: {ending}")
        first = attempt.diagnosis.first
        cause = f"{first.subject} {first.what}".removeprefix("the phone has ")
        attempt.failure = ending if ending in cause else f"{cause}. In the end {ending}"
        verb = "come back" if attempt.kind == "restart" else "boot"
        return clock.Stopped(f"the phone did not {verb}: {attempt.failure}")

    def _started(self, cause: str | None) -> None:
        kernel = self.phone.kernel
        unfinished = self.attempts and LAST_PHASE not in self.attempts[-1].phases
        evidence = Evidence(
            kernel.now, rebooted_by=cause if unfinished and cause == POWERCTL else None
        )
        self.attempts.append(Attempt("reboot" if cause else "boot", cause, evidence))
        kernel.on_exit.append(self._exited)

    def _exited(self, process: Process) -> None:
        """system_server's death ends one life of the runtime."""
        if process.name != "system_server" or process is self._mourned:
            return
        self._mourned = process
        attempt, now = self.attempts[-1], self.phone.kernel.now
        evidence, was_up = attempt.evidence, LAST_PHASE in attempt.phases
        if was_up:
            evidence = Evidence(max(attempt.completed_at, now - LOOK_BACK), evidence.last_words)
        doctor = Doctor(self.phone, self._init, evidence)
        doctor.server_died(process)
        if was_up:
            trigger = doctor.trigger()
            evidence.since = round(trigger.time_s * SECOND)
            self.attempts.append(Attempt("restart", f"{trigger.subject} {trigger.what}", evidence))

    def _read(self, entry: Entry) -> None:
        if not self.attempts:
            return
        if entry.tag == PREFIX + "start" and (runtime := self.phone.runtime):
            # A new zygote can start while the old system_server is still being torn down.
            server = runtime.server
            if server and not server.process.alive:
                self._exited(server.process)
        attempt = self.attempts[-1]
        if entry.level in "EF":
            attempt.evidence.last_words[entry.pid] = self.phone.kernel.now, entry.message
            attempt.evidence.needed_installd |= entry.tag == "Installer"
        elif LAST_PHASE in attempt.phases:
            return
        elif entry.tag.startswith(PREFIX):
            self._phase(attempt, entry)
        elif lookup := _LOOKUP.fullmatch(entry.message):
            attempt.evidence.lookups[entry.pid] = self.phone.kernel.now, lookup[1]

    def _phase(self, attempt: Attempt, entry: Entry) -> None:
        phase = entry.tag.removeprefix(PREFIX)
        if phase == "start":
            attempt.phases.clear()
            attempt.zygote_starts += 1
        attempt.phases[phase] = seconds(self.phone.kernel.now - attempt.evidence.since)
        if phase == LAST_PHASE:
            attempt.completed_at = self.phone.kernel.now
            attempt.failure = attempt.diagnosis = None
