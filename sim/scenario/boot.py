"""Watches a boot: its phases, its end, and why it failed if it did."""

from collections import Counter

from sim.device import Phone
from sim.results.base import seconds
from sim.results.boot import Boot, ServiceStatus
from sim.results.log import Entry
from sim.scenario import clock
from sim.spec.units import KB, MINUTE, PAGE_KB

PREFIX = "boot_progress_"
DEATHS_IN_A_LOOP = 3  # of one process, for want of memory


class BootWatch:
    def __init__(self, phone: Phone) -> None:
        self.phone = phone
        self.phases: dict[str, float] = {}
        self.failure: str | None = None
        phone.log.listeners.append(self._note_phase)
        self.earlier: list[Boot] = []
        phone.on_reboot.append(self._again)

    def _again(self, cause: str) -> None:
        self.earlier.append(self.boots()[-1])
        self.phases, self.failure = {}, None

    def services(self) -> tuple[ServiceStatus, ...]:
        return ()

    def report(self) -> Boot:
        return self.boots()[0]

    def boots(self) -> tuple[Boot, ...]:
        completed = self.phases.get("enable_screen")
        last = Boot(completed_s=completed, phases_s=self.phases, failure=self.failure)
        return (*self.earlier, last)

    def wait(self, phase: str | None = None) -> None:
        """Until the home screen is up and the phone has settled. Raises Stopped if it never is."""
        phone, kills = self.phone, self.phone.recorder.kills
        seen = first = len(kills)

        def over() -> bool:
            nonlocal seen
            if len(kills) > seen:
                seen = len(kills)
                return self._starved(first) is not None
            return phase in self.phases or bool(phone.runtime and phone.runtime.ready)

        try:
            in_time = clock.run_until(phone, over)
        except clock.Stopped as stop:
            raise self._fail(self._starved(first, 1) or str(stop)) from None
        if cause := self._starved(first, DEATHS_IN_A_LOOP if in_time else 1):
            raise self._fail(cause)
        if not in_time:
            last = (
                f"the last phase was {[*self.phases][-1]}" if self.phases else "no zygote started"
            )
            raise self._fail(f"no home screen after {clock.PATIENCE // MINUTE} minutes; {last}")
        if phase is None:
            clock.settle(phone)

    def _fail(self, cause: str) -> clock.Stopped:
        self.failure = cause
        return clock.Stopped(f"the phone did not boot: {cause}")

    def _starved(self, since: int, deaths: int = DEATHS_IN_A_LOOP) -> str | None:
        kills = [kill for kill in self.phone.recorder.kills[since:] if kill.by in ("lmk", "oom")]
        for name, count in Counter(kill.process for kill in kills).most_common(1):
            if count >= deaths:
                last = next(kill for kill in reversed(kills) if kill.process == name)
                total = self.phone.kernel.memory.zone.total * PAGE_KB
                return (
                    f"too little memory. Linux has {total / KB:.1f} MB, and {name} was killed "
                    f"{count} time{'s' * (count > 1)}, last by {last.by}: {last.reason}"
                )
        return None

    def _note_phase(self, entry: Entry) -> None:
        if entry.tag.startswith(PREFIX) and "enable_screen" not in self.phases:
            uptime = entry.fields["uptime_us"]
            assert isinstance(uptime, int)
            self.phases[entry.tag.removeprefix(PREFIX)] = seconds(uptime)
