"""One boot of the kernel: its parts, its table of processes, and how processes begin and end."""

from __future__ import annotations

from collections.abc import Callable, Sequence

from simpy import Environment, Event

from sim.kernel import oom_kill, sysctl
from sim.kernel.ashmem import Ashmem
from sim.kernel.binder.driver import Driver
from sim.kernel.flash import Flash
from sim.kernel.fs import FileSystem, Storage
from sim.kernel.log import KERNEL_TAG, Log
from sim.kernel.lowmemorykiller import LowMemoryKiller
from sim.kernel.memory.address_space import AddressSpace
from sim.kernel.memory.fault import Memory
from sim.kernel.pmem import Pmem
from sim.kernel.power.suspend import Power
from sim.kernel.sched import Scheduler
from sim.kernel.sync import Socket
from sim.kernel.task import Body, Process, Thread
from sim.results.base import seconds
from sim.results.process import Kill, Killer
from sim.results.recorder import Recorder
from sim.spec.kernel import KERNEL_STACK
from sim.spec.profile import Profile
from sim.spec.units import KB, PAGE_KB, pages

Program = Callable[[Thread, Sequence[str]], Body[int | None]]  # returns its exit status

SIGKILL = 9
PID_MAX = 32768
PAGE_DIRECTORY = 16 * KB  # ARM's first-level table, one for each process


class Kernel:
    def __init__(
        self, env: Environment, profile: Profile, storage: Storage, recorder: Recorder, log: Log
    ) -> None:
        self.env, self.profile, self.recorder, self.logger = env, profile, recorder, log
        self.rules, self.costs = profile.release.kernel, profile.costs.kernel
        self.booted_at = self.now
        self.halted: str | None = None  # why, once it has stopped
        self.processes: dict[int, Process] = {}  # by pid, oldest first
        self.programs: dict[str, Program] = {}  # by the path of the executable
        self.sockets: dict[str, Socket] = {}  # /dev/socket/
        self.on_exit: list[Callable[[Process], None]] = []  # told of every process that has gone
        self._last_pid = 2
        self._tids: set[int] = set()

        self.cpu = Scheduler(env, profile.cpu)
        self.flash = Flash(env, profile.flash)
        self.fs = FileSystem(storage)
        self.kthreadd = Process(self, 2, "kthreadd", None, AddressSpace())
        self.memory = Memory(self, lambda: oom_kill.out_of_memory(self))
        self.lmk = LowMemoryKiller(self, profile.lmk)
        self.memory.reclaim.shrinkers.append(self.lmk)
        self.fs.drop_pages = self.memory.reclaim.drop
        self.ashmem = Ashmem(self)
        self.pmem = Pmem(profile.surfaces.pool(profile.memory, profile.screen))
        self.power = Power(self)
        self.binder = Driver(self)
        sysctl.register(self)
        self.memory.sample()

    @property
    def now(self) -> int:
        return self.env._now  # type: ignore[return-value]

    @property
    def uptime(self) -> int:
        return self.now - self.booted_at

    @property
    def idle(self) -> bool:
        """Nothing is running, reading, or about to."""
        return not self.cpu.running and not self.flash.busy and self.env.peek() > self.now

    def log(self, thread: Thread, level: str, tag: str, message: str, **fields: object) -> None:
        self.logger.write(thread.process.pid, thread.tid, level, tag, message, fields)

    def printk(self, message: str, **fields: object) -> None:
        self.logger.write(0, 0, "I", KERNEL_TAG, message, fields)

    def find(self, name: str) -> Process | None:
        """The oldest living process of that name, or of that file name."""
        living = [process for process in self.processes.values() if process.alive]
        exact = (process for process in living if process.name == name)
        short = (process for process in living if process.name.rpartition("/")[2] == name)
        return next(exact, None) or next(short, None)

    def kthread(self, name: str, work: Callable[[Thread], Body[object]]) -> Event:
        """Run `work` in a kernel thread. The event fires with its value."""
        thread = Thread(self.kthreadd, self.kthreadd.pid, name)
        self.kthreadd.threads.append(thread)
        done = thread.start(work(thread))
        done.callbacks.append(lambda _: self.kthreadd.threads.remove(thread))
        return done

    def spawn(self, thread: Thread, name: str, pid: int | None = None) -> Body[Process]:
        """A child of `thread`'s process with an empty address space, as after fork and exec."""
        return self._new_process(thread, name, None, pid)

    def fork(self, thread: Thread, name: str) -> Body[Process]:
        """A child that shares the parent's pages copy-on-write."""
        return self._new_process(thread, name, thread.process.space, None)

    def clone(self, thread: Thread, name: str) -> Body[Thread]:
        """Another thread in `thread`'s process. It runs nothing until it is started."""
        needs = {"stacks": pages(KERNEL_STACK), "slab": pages(self.costs.thread_slab)}
        yield from self.memory.wait_for(thread, sum(needs.values()))
        self._charge(thread.process, needs)
        new = Thread(thread.process, self._next_id(), name)
        thread.process.threads.append(new)
        return new

    def run(self, process: Process, main: Body[int | None]) -> None:
        """Start a process's main thread. The process exits when `main` returns."""

        def until_exit() -> Body[None]:
            status = yield from main
            self.exit(process, status or 0)

        process.main.start(until_exit())

    def kill(
        self,
        process: Process,
        by: Killer,
        reason: str,
        *,
        minfree_kb: int | None = None,
        file_pages: int | None = None,
    ) -> None:
        """SIGKILL, with a record of who sent it and why."""
        if not process.alive:
            return
        zone = self.memory.zone
        kill = Kill(
            time_s=seconds(self.now),
            pid=process.pid,
            process=process.name,
            by=by,
            oom_adj=process.oom_adj,
            rss_kb=process.space.rss * PAGE_KB,
            reason=reason,
            free_kb=zone.free * PAGE_KB,
            file_kb=(zone.cache if file_pages is None else file_pages) * PAGE_KB,
            minfree_kb=minfree_kb,
        )
        self.recorder.kills.append(kill)
        self.exit(process, -SIGKILL)

    def exit(self, process: Process, status: int) -> None:
        """Stop its threads at once. Freeing its memory takes CPU time, as it does in Linux."""
        if not process.alive:
            return
        process.alive, process.status = False, status
        for thread in process.threads[:]:
            thread.stop()
        self.kthread("exit", lambda thread: self._tear_down(thread, process))

    def panic(self, reason: str) -> None:
        self.printk(f"Kernel panic - not syncing: {reason}")
        self.halt(f"kernel panic: {reason}")

    def halt(self, reason: str) -> None:
        """Stop everything where it stands. Memory stays as it is, for a last snapshot."""
        self.power.shut_down()
        self.halted = reason
        for process in [*self.processes.values(), self.kthreadd]:
            process.alive, process.life.end = False, self.now
            for thread in process.threads[:]:
                thread.stop()

    def _new_process(
        self, thread: Thread, name: str, source: AddressSpace | None, pid: int | None
    ) -> Body[Process]:
        needs = {
            "page_directories": pages(PAGE_DIRECTORY),
            "stacks": pages(KERNEL_STACK),
            "slab": pages(self.costs.process_slab),
        }
        memory, own = self.memory, sum(needs.values())
        # The parent's other threads may add page tables while this one waits.
        while memory.zone.available < (
            total := own + (memory.cost_of_fork(source) if source else 0)
        ):
            yield from memory.wait_for(thread, total)
        space = memory.fork(thread, source) if source else AddressSpace()
        child = Process(self, pid or self._next_id(), name, thread.process, space)
        child.threads.append(Thread(child, child.pid, "main"))
        self._charge(child, needs)
        self.processes[child.pid] = child
        self.recorder.lives.append(child.life)
        thread.owed += self.costs.fork
        return child

    def _charge(self, process: Process, needs: dict[str, int]) -> None:
        for purpose, count in needs.items():
            self.memory.zone.take_for_kernel(purpose, count)
            process.kernel_pages[purpose] = process.kernel_pages.get(purpose, 0) + count

    def _tear_down(self, thread: Thread, process: Process) -> Body[None]:
        yield thread.compute(self.costs.fork + process.space.rss * self.costs.page_entry)
        for close in process.on_exit:
            close()
        process.files.close_all()
        self.memory.release(process.space)
        for purpose, count in process.kernel_pages.items():
            self.memory.zone.give_from_kernel(purpose, count)
        self._tids -= {thread.tid for thread in process.threads}
        del self.processes[process.pid]
        for other in self.processes.values():
            if other.parent is process:
                other.parent = self.processes.get(1)
        process.life.end = self.now
        process.on_exit.clear()
        process.exited.succeed()
        for tell in self.on_exit:
            tell(process)
        if process.pid == 1:
            self.panic("init was killed")

    def _next_id(self) -> int:
        while True:
            self._last_pid = self._last_pid + 1 if self._last_pid < PID_MAX else 300
            if self._last_pid not in self._tids:
                self._tids.add(self._last_pid)
                return self._last_pid
