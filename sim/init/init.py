"""Process 1: reads the rc files, runs their actions, and serves the property socket.

Left out: charger mode, device nodes, the kernel's command line, and mounts other than /system.
"""

from collections import deque
from collections.abc import Callable
from functools import partial

from simpy import Event

from sim.init.actions import Actions
from sim.init.builtins import Builtins
from sim.init.faults import SIGSEGV, Faults
from sim.init.properties import CONTROL, Properties
from sim.init.property_files import PropertyFiles
from sim.init.ramdisk import Ramdisk
from sim.init.reader import Reader
from sim.init.script import Action, Service, Statement, Where
from sim.init.services import Services
from sim.kernel import loader
from sim.kernel.kernel import Kernel, Program
from sim.kernel.task import Body, Thread
from sim.spec import rc

Job = Callable[[Thread], Body[None]]
DEEPEST = 40  # actions within actions; only a cycle of triggers gets there


class Init:
    """`program` finds the code that a service runs. `reboot` restarts the kernel."""

    def __init__(
        self,
        kernel: Kernel,
        faults: Faults,
        program: Callable[[Service], Program],
        reboot: Callable[[str], None],
    ) -> None:
        self.kernel, self.faults, self.program, self.reboot = kernel, faults, program, reboot
        self.dialect = rc.DIALECTS[kernel.profile.android]
        self.properties = Properties(self.dialect)
        self.ramdisk = Ramdisk(kernel.profile)
        self.reader = Reader(self.dialect, kernel.profile.init.root, self.properties.get)
        self.script = self.reader.script
        self.environ: dict[str, str] = {}
        self.actions, self.services = Actions(self), Services(self)
        self.property_files, self.builtins = PropertyFiles(self), Builtins(self)
        self.overflowed: Action | None = None  # the action that init died in
        self.waiting: Statement | None = None  # the `wait` that it is in
        self.complaints: list[str] = []
        self._jobs: deque[Job] = deque()
        self._arrival: Event | None = None
        self._depth = 0
        self.properties.listeners.append(self.actions.property_changed)
        self.properties.on_request = self._request
        self._read()
        # Files that never mount /system leave that to one that we were not given.
        self.mounts_system = self._tries_to_mount_system()
        self.system_mounted = not self.mounts_system

    def main(self, thread: Thread) -> Body[None]:
        image = self.kernel.profile.release.image
        yield from loader.start_native(thread, "/init", image.daemons["/init"], image)
        yield from self._boot(thread)
        while True:
            yield from self._drain(thread)
            yield from self._poll(thread)
            if thread.owed:
                yield thread.compute()
            elif not (self._jobs or self.actions.queue):
                self._arrival = Event(self.kernel.env)
                yield self._arrival

    @property
    def idle(self) -> bool:
        """It has done all that it was asked."""
        return self._arrival is not None

    def post(self, job: Job) -> None:
        self._jobs.append(job)
        self.wake()

    def wake(self) -> None:
        if self._arrival:
            self._arrival.succeed()
            self._arrival = None

    def execute(self, thread: Thread, command: Statement, cause: str) -> Body[None]:
        keyword = command.words[0]
        thread.owed += self.kernel.profile.costs.init.command
        if keyword in self.dialect.idle:
            return
        try:
            yield from self.builtins.run(thread, command, cause)
        except (OSError, ValueError) as error:
            why = error.strerror if isinstance(error, OSError) else error
            self.log(f"command '{keyword}' at {command.where} failed: {why}")

    def import_file(self, where: Where) -> None:
        wanted = next((each for each in self.script.imports if each.where == where), None)
        if wanted:
            self.reader.follow(wanted)
        self.services.adopt()

    def why_missing(self, program: str) -> str | None:
        """Why init would not find a program, if it would not."""
        if program in self.faults.removed:
            return f"{self.faults.removed[program]} removed it"
        if program.startswith("/system/") and not self.system_mounted:
            return "/system was not mounted yet"
        return f"it is not in {self.reader.root}" if self.reader.lacks(program) else None

    def log(self, message: str) -> None:
        self.kernel.printk(f"init: {message}")

    def complain(self, message: str) -> None:
        """Log an order about a service that cannot be carried out."""
        self.complaints.append(message)
        self.log(message)

    def _read(self) -> None:
        self.property_files.load_given()
        if self.dialect.stages[0] == rc.DEFAULT_PROPS:  # an import may name one of them
            self.property_files.load_default()
        self.reader.read(self.ramdisk.rc)
        self.services.adopt()

    def _boot(self, thread: Thread) -> Body[None]:
        own = {
            rc.DEFAULT_PROPS: self.property_files.load_default,
            rc.OTHER_PROPS: self.property_files.load_others,
            rc.PROPERTY_TRIGGERS: self.actions.enable_property_triggers,
        }
        stages = self.dialect.stages
        for stage in stages[stages[0] == rc.DEFAULT_PROPS :]:
            if stage in own:
                self.actions.queue.append(own[stage])
            else:
                self.actions.fire(stage)
            if self.dialect.drains:
                yield from self._drain(thread)

    def _drain(self, thread: Thread) -> Body[None]:
        queue = self.actions.queue
        while queue and thread.process.alive:
            action = queue.popleft()
            if not isinstance(action, Action):
                action()
            elif self._depth > DEEPEST:
                self.overflowed = action
                self.kernel.exit(thread.process, -SIGSEGV)
            elif self.actions.admits(action):
                self._depth += 1
                yield from self._perform(thread, action)
                self._depth -= 1

    def _perform(self, thread: Thread, action: Action) -> Body[None]:
        queue = self.actions.queue
        for command in action.commands:
            if not thread.process.alive:
                return
            waiting = len(queue)
            yield from self.execute(thread, command, f"`{command.words[0]}` at {command.where}")
            if not self.dialect.drains:
                yield from self._poll(thread)
            elif len(queue) > waiting or self._drains(command):
                yield from self._drain(thread)

    def _drains(self, command: Statement) -> bool:
        """Through 2.2 these two drain the queue even if they added nothing to it."""
        keyword = command.words[0]
        if keyword == "setprop":
            return self.actions.property_triggers
        return keyword == "trigger" and keyword not in self.dialect.idle

    def _poll(self, thread: Thread) -> Body[None]:
        while self._jobs and thread.process.alive:
            yield from self._jobs.popleft()(thread)

    def _request(self, name: str, value: str) -> None:
        self.actions.runs.clear()
        if name.startswith(CONTROL):
            self.post(partial(self._control, name.removeprefix(CONTROL), value))

    def _control(self, verb: str, name: str, thread: Thread) -> Body[None]:
        if verb in self.dialect.controls:
            yield from self.builtins.control(thread, verb, name, CONTROL + verb)
        else:
            self.complain(f"unknown control msg '{verb}'")

    def _tries_to_mount_system(self) -> bool:
        """A mount that the parser dropped counts: it was meant, and will not happen."""
        booting = (action for action in self.script.actions if action.event in self.dialect.stages)
        kept = [command.words for action in booting for command in action.commands]
        dropped = [diagnostic.words for diagnostic in self.script.diagnostics]
        mounts = [words for words in kept if words[0] == "mount"] + dropped
        whole_table = any(words[0] == "mount_all" for words in kept)
        return whole_table or any(words[3:4] == ("/system",) for words in mounts)
