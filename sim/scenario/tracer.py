"""Watches a phone for a trace. It only reads, so the run is the same with it and without."""

from collections.abc import Callable

from sim.device import Phone
from sim.kernel.kernel import PID_MAX, Kernel
from sim.kernel.task import Process, Thread
from sim.results.ledger import Message
from sim.results.timeline import Birth, Hop, Reading, Share, Stretch, Task, Timeline
from sim.spec.units import PAGE_KB, SECOND

READ_EVERY = SECOND // 10  # while the CPU is busy; memory does not change otherwise
QUIET_EVERY = 10  # readings; processes that are not running change only by reclaim


class Tracer:
    def __init__(self, phone: Phone) -> None:
        self.phone, self.timeline = phone, Timeline()
        self._tasks: dict[tuple[Process, int | str], Task] = {}
        self._rss: dict[Process, tuple[int, int] | None] = {}  # has every process seen so far
        self._ran: dict[Process, None] = {}  # since the last reading
        self._untaken: list[tuple[Message, Process]] = []
        self._unanswered: dict[int, tuple[Message, Task]] = {}
        self._next_reading = 0
        self._attach(phone.kernel)
        phone.on_start.append(lambda _: self._attach(phone.kernel))
        phone.on_reboot.append(self._on_reboot)
        phone.recorder.binder.observer = self._on_message
        phone.log.listeners.append(self.timeline.log.append)

    def finish(self) -> Timeline:
        self._catch_up()
        # Only now are names and owners final: a fork starts with its parent's.
        self.timeline.processes = [
            Birth(process.life, process.parent.pid if process.parent else 0, process.uid)
            for process in self._rss
        ]
        return self.timeline

    def _attach(self, kernel: Kernel) -> None:
        if kernel.cpu.observer is None:
            self.kernel = kernel
            kernel.cpu.observer = self._on_stretch
            kernel.on_exit.append(self._on_exit)

    def _catch_up(self) -> None:
        """Take what the kernel has not told yet, since it is about to stop."""
        cpu, stretches = self.kernel.cpu, self.timeline.stretches
        if unrecorded := cpu.unrecorded():
            lasted = round(sum(unrecorded.values()) / sum(thread.share for thread in cpu.running))
            if lasted and not (stretches and stretches[-1].end == self.kernel.now):
                self._on_stretch(self.kernel.now - lasted, self.kernel.now, cpu.running)
        self._settle()
        self._read(everyone=True)

    def _on_stretch(self, start: int, end: int, threads: list[Thread]) -> None:
        stretches = self.timeline.stretches
        if stretches and stretches[-1].end > start:  # _catch_up has taken it
            return
        shares = tuple(
            Share(self._task(t.process, t.tid, t.name), t.share, t.nice) for t in threads
        )
        stretches.append(Stretch(start, end, self.kernel.cpu.cores, shares))
        self._ran |= dict.fromkeys(thread.process for thread in threads)
        if end >= self._next_reading:
            self._read(everyone=len(self.timeline.readings) % QUIET_EVERY == 0)

    def _on_exit(self, process: Process) -> None:
        self._rss.setdefault(process)
        self._settle()
        self._abandon(lambda caller: caller.life is process.life)
        self._untaken = [pair for pair in self._untaken if pair[1] is not process]
        self._read(everyone=False)

    def _on_reboot(self, _: str) -> None:
        self._catch_up()
        self._abandon(lambda _: True)
        self._untaken = []

    def _abandon(self, gone: Callable[[Task], bool]) -> None:
        """End the calls of callers that have gone."""
        for message, caller in list(self._unanswered.values()):
            if gone(caller):
                self.timeline.hops.append(Hop(self.kernel.now, "unanswered", caller, message))
                del self._unanswered[message.id]

    def _on_message(self, message: Message) -> None:
        self._settle()
        processes, kthreadd = self.kernel.processes, self.kernel.kthreadd
        sender = self._thread(processes.get(message.from_pid, kthreadd), message.from_tid)
        self.timeline.hops.append(Hop(message.sent, "sent", sender, message))
        self._untaken.append((message, processes.get(message.to_pid, kthreadd)))
        if message.reply_to is not None:
            self._unanswered.pop(message.reply_to, None)
        elif not message.oneway:
            self._unanswered[message.id] = message, sender

    def _settle(self) -> None:
        """Note what became of earlier messages, so that hops at one instant keep their order."""
        hops, untaken = self.timeline.hops, []
        for message, process in self._untaken:
            if message.received is None or message.to_tid is None:
                untaken.append((message, process))
            else:
                taker = self._thread(process, message.to_tid)
                hops.append(Hop(message.received, "received", taker, message))
        self._untaken = untaken
        for message, sender in list(self._unanswered.values()):
            if message.ended is not None:
                hops.append(Hop(message.ended, "unanswered", sender, message))
                del self._unanswered[message.id]

    def _read(self, everyone: bool) -> None:
        kernel, changed = self.kernel, []
        for process in kernel.processes.values() if everyone else self._ran:
            mappings = process.space.mappings.values()
            anon = sum((m.anon ^ m.swapped).bit_count() for m in mappings) * PAGE_KB
            sizes = anon, process.space.rss * PAGE_KB - anon
            if sizes != self._rss.setdefault(process) and process.alive and mappings:
                self._rss[process] = sizes
                changed.append((process.life, *sizes))
        zone, swap = kernel.memory.zone, kernel.memory.swap
        pages = {"MemFree": zone.free, "Cached": zone.cache, "AnonPages": zone.anon}
        pages |= {"SwapFree": swap.free} if swap.size else {}
        meminfo = {name: count * PAGE_KB for name, count in pages.items()}
        self.timeline.readings.append(Reading(kernel.now, meminfo, tuple(changed)))
        self._ran, self._next_reading = {}, kernel.now + READ_EVERY

    def _thread(self, process: Process, tid: int) -> Task:
        known = self._tasks.get((process, tid))
        names = (thread.name for thread in process.threads if thread.tid == tid)
        return known or self._task(process, tid, next(names, process.comm))

    def _task(self, process: Process, tid: int, name: str) -> Task:
        # Kernel threads all have kthreadd's number. Here each gets one that no process can have.
        in_kernel = process is self.kernel.kthreadd
        key = process, name if in_kernel else tid
        if key not in self._tasks:
            self._rss.setdefault(process)
            number = PID_MAX + 1 + len(self._tasks) if in_kernel else tid
            self._tasks[key] = Task(number, name, process.life)
            self.timeline.tasks.append(self._tasks[key])
        return self._tasks[key]
