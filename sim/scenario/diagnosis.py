"""Why a boot failed: the first failure that mattered, its fallout, and who was left waiting."""

from bisect import bisect_left
from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field

from sim.device import Phone
from sim.init.init import Init
from sim.init.services import Happening, Supervised
from sim.kernel.deaths import kill_of
from sim.kernel.task import Process
from sim.results.base import seconds
from sim.results.boot import Diagnosis, Incident, Wait
from sim.results.process import Kill
from sim.scenario.providers import APP_PROCESS, SERVICEMANAGER, Providers
from sim.spec.units import KB, PAGE_KB, SECOND

SIGNALS = {6: "aborted (SIGABRT)", 9: "was killed (SIGKILL)", 11: "crashed (SIGSEGV)"}
LAST_BREATH = 2 * SECOND  # an error logged this long before an exit is taken to explain it
STARVED = "for want of memory"
DEATHS_IN_A_LOOP = 3  # of one process, for want of memory


@dataclass
class Evidence:
    """What was seen of one boot, beside init's own history."""

    since: int
    last_words: dict[int, tuple[int, str]] = field(default_factory=dict)  # each pid's latest error
    lookups: dict[int, tuple[int, str]] = field(default_factory=dict)  # by pid: when, and what for
    needed_installd: bool = False  # and could not reach it
    rebooted_by: str | None = None  # if init itself ended the boot before this one
    servers: list[tuple[int, Process]] = field(default_factory=list)  # dead system_servers


class Doctor:
    def __init__(self, phone: Phone, init: Init, evidence: Evidence) -> None:
        self.phone, self.kernel, self.init, self.evidence = phone, init.kernel, init, evidence
        self.services = init.services.by_name
        history, kills, since = init.services.history, phone.recorder.kills, evidence.since
        self.history = history[bisect_left(history, since, key=lambda each: each.time) :]
        self.kills = kills[bisect_left(kills, seconds(since), key=lambda kill: kill.time_s) :]
        self.providers = Providers(init, self.history)

    def diagnose(self, ending: str) -> Diagnosis:
        """`ending` is blamed if nothing else is."""
        waits = tuple(self._waits())
        vital = self._vital(waits)
        failures = _tallied(self._failures())
        memory = list(self._memory(vital))
        suspects = [*memory, *self._overflow(), *self._home_crashes()]
        suspects += [failure for failure in failures if failure.subject in vital]
        first = (
            min(suspects, key=lambda incident: incident.time_s, default=None)
            or next(self._loops(vital), None)
            or next(self._absences(waits), None)
            or next((each for each in self._orders() if each.subject in vital), None)
            or Incident(time_s=seconds(self.kernel.now), subject="the phone", what=ending)
        )

        def follows(each: Incident) -> bool:
            return each.subject in vital or (first in memory and each.what.endswith(STARVED))

        later = [*filter(follows, failures), *_tallied([*self._orders(), *self._victims()])]
        fallout = [each for each in later if each != first and each.time_s >= first.time_s]
        return Diagnosis(
            first=first,
            fallout=tuple(sorted(fallout, key=lambda incident: incident.time_s)),
            waits=waits,
            unrelated=tuple(each for each in failures if not follows(each)),
        )

    def server_died(self, server: Process) -> None:
        """Its death is a failure of its own, unless it was init's doing."""
        kill = kill_of(server)
        if kill is None or kill.by != "init":
            time = round(kill.time_s * SECOND) if kill else self.kernel.now
            self.evidence.servers.append((time, server))

    def trigger(self) -> Incident:
        """What has just brought a running system_server down."""
        vital = self._vital(())
        grave = [each for each in (*self._failures(), *self._orders()) if each.subject in vital]
        died = Incident(time_s=seconds(self.kernel.now), subject="system_server", what="died")
        return min([*grave, died], key=lambda incident: incident.time_s)

    def _describe(self, process: Process) -> str:
        """How it ended."""
        if kill := kill_of(process):
            return _killed(kill)
        status = process.status or 0
        what = SIGNALS.get(-status, f"got signal {-status}") if status < 0 else None
        what = what or f"exited with status {status}"
        if process in self.phone.faults.struck:
            return f"{what} because of a crash step"
        time, said = self.evidence.last_words.get(process.pid, (0, ""))
        fresh = (process.life.end or self.kernel.now) - time < LAST_BREATH
        return f'{what} after logging "{said}"' if said and fresh else what

    def _failures(self) -> Iterator[Incident]:
        """Services come first, since system_server follows servicemanager in the same instant."""
        for happening in self.history:
            if what := self._failure(happening):
                time = (happening.process and happening.process.life.end) or happening.time
                yield Incident(time_s=seconds(time), subject=happening.service, what=what)
        for time, server in self.evidence.servers:
            yield Incident(time_s=seconds(time), subject=server.name, what=self._describe(server))

    def _failure(self, happening: Happening) -> str | None:
        entry, process = self.services[happening.service], happening.process
        if happening.kind == "missing":
            return self.providers.not_found(entry)
        if happening.kind == "stopped" and entry.stopped_by and self._runs_android(entry):
            return f"was stopped by {happening.cause}"
        if process is None:
            return None
        if any(server.pgid == process.pid for _, server in self.evidence.servers):
            return "exited because system_server had died"
        return self._describe(process)

    def _orders(self) -> Iterator[Incident]:
        for each in self.history:
            if each.kind == "restarted":
                what = f"was restarted by {each.cause}"
                yield Incident(time_s=seconds(each.time), subject=each.service, what=what)

    def _victims(self) -> Iterator[Incident]:
        told = {each.process.pid for each in self.history if each.process}
        told |= {server.pid for _, server in self.evidence.servers}
        for kill in self.kills:
            if kill.pid not in told:
                yield Incident(time_s=kill.time_s, subject=kill.process, what=_killed(kill))

    def _memory(self, vital: set[str]) -> Iterator[Incident]:
        """Killing idle apps is routine. The fault starts with a kill that the boot cannot bear."""
        kills = [kill for kill in self.kills if kill.by in ("lmk", "oom")]
        deaths = Counter(kill.process for kill in kills)
        needed = {self.services[name].service.argv[0] for name in vital if name in self.services}
        needed |= vital | {app.process_name for app in self.phone.apps.values() if app.home}
        total = self.kernel.memory.zone.total * PAGE_KB / KB
        what = f"has too little memory. Linux has {total:.1f} MB"
        for kill in kills:
            again = deaths[kill.process] >= DEATHS_IN_A_LOOP
            if kill.by == "oom" or kill.process in needed or again:
                what += f", and the first to go was {kill.process}, by {kill.by}: {kill.reason}"
                yield Incident(time_s=kill.time_s, subject="the phone", what=what)
                return
        if "out of memory" in (self.kernel.halted or "").lower():
            yield Incident(time_s=seconds(self.kernel.now), subject="the phone", what=what)

    def _home_crashes(self) -> Iterator[Incident]:
        homes = {app.process_name for app in self.phone.apps.values() if app.home}
        crashes = {_killed(kill) for kill in self.kills if kill.by == "am"}
        for each in _tallied(self._victims()):
            if each.subject in homes and each.what in crashes and each.times >= DEATHS_IN_A_LOOP:
                yield each

    def _overflow(self) -> Iterator[Incident]:
        if action := self.init.overflowed:
            what = f"overflowed its stack: `on {action.trigger}` at {action.where} triggers itself"
            yield Incident(time_s=seconds(self.kernel.now), subject="init", what=what)

    def _loops(self, vital: set[str]) -> Iterator[Incident]:
        """Nothing failed, but the rc files keep undoing the boot."""
        if cause := self.evidence.rebooted_by:
            what = f"keeps being rebooted by {cause}"
            yield Incident(time_s=seconds(self.evidence.since), subject="the phone", what=what)
        for each in _tallied(self._orders()):
            if each.subject in vital and each.times > 1:
                yield each

    def _vital(self, waits: tuple[Wait, ...]) -> set[str]:
        """The boot needs these, or their exit restarts one that it needs, or stops the phone."""
        vital = {"system_server"}
        for name, entry in self.services.items():
            fatal = f"critical service {name} " in (self.kernel.halted or "")
            awaited = any(self.providers.provider(wait.waits_for) is entry for wait in waits)
            if fatal or awaited or self._runs_android(entry):
                vital.add(name)
        while more := {
            name
            for name, entry in self.services.items()
            if name not in vital and any(c.words[-1] in vital for c in entry.service.onrestart)
        }:
            vital |= more
        return vital

    @staticmethod
    def _runs_android(entry: Supervised) -> bool:
        return entry.service.argv[0] == SERVICEMANAGER or "--zygote" in entry.service.argv

    def _waits(self) -> Iterator[Wait]:
        kernel, evidence = self.kernel, self.evidence
        if kernel.halted:
            return
        if command := self.init.waiting:
            why = f"nothing creates it, and the `wait` at {command.where} holds up all that follows"
            yield Wait(process="init", waits_for=command.words[1], why=why)
        if evidence.needed_installd:
            yield Wait(
                process="system_server",
                waits_for="installd",
                why=self.providers.why_not("installd"),
            )
        for process in kernel.processes.values():
            time, wanted = evidence.lookups.get(process.pid, (0, ""))
            if process in kernel.binder.procs and not kernel.binder.manager:
                time, wanted = kernel.now, "servicemanager"
            if wanted and process.alive and seconds(kernel.now - time) < 10:
                yield Wait(
                    process=process.name, waits_for=wanted, why=self.providers.why_not(wanted)
                )

    def _absences(self, waits: tuple[Wait, ...]) -> Iterator[Incident]:
        """What never failed, because it never ran."""
        start = seconds(self.evidence.since)
        zygote = self.providers.provider("zygote")
        if self.init.waiting:
            pass  # the first of the waits explains why nothing else ran
        elif not (zygote and zygote.running and zygote.service.argv[0] == APP_PROCESS):
            yield Incident(
                time_s=start,
                subject="zygote",
                what=f"is absent: {self.providers.why_not('zygote')}",
            )
        elif "--start-system-server" not in zygote.service.argv:
            what = f"never started: zygote at {zygote.service.where} lacks --start-system-server"
            yield Incident(time_s=start, subject="system_server", what=what)
        for wait in waits:
            yield Incident(time_s=start, subject=wait.waits_for, what=f"is absent: {wait.why}")


def _killed(kill: Kill) -> str:
    if kill.by in ("lmk", "oom"):
        return f"was killed by {kill.by} {STARVED}"
    return f"was killed by {kill.reason}" if kill.by == "scenario" else f"was killed: {kill.reason}"


def _tallied(incidents: Iterable[Incident]) -> list[Incident]:
    """One for each subject and manner, at its first time."""
    alike: dict[tuple[str, str], list[Incident]] = {}
    for incident in sorted(incidents, key=lambda each: each.time_s):
        alike.setdefault((incident.subject, incident.what), []).append(incident)
    return [group[0].model_copy(update={"times": len(group)}) for group in alike.values()]
