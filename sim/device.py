"""Wires one phone together."""

from collections.abc import Callable
from functools import partial

from simpy import Environment

from sim.dalvik.vm import Vm
from sim.dalvik.zygote import ACTIVITY_THREAD, SYSTEM_SERVER, Zygote
from sim.framework import activity_thread, daemons, installd, servicemanager, system_server
from sim.framework.runtime import Runtime
from sim.init.faults import Faults
from sim.init.init import Init
from sim.init.script import Service
from sim.kernel.fs import Storage
from sim.kernel.kernel import Kernel
from sim.kernel.log import Log
from sim.kernel.task import Body, Process, Thread
from sim.results.recorder import Recorder
from sim.spec.app import App
from sim.spec.profile import Profile


class Phone:
    """A phone whose kernel is running. `start_android` runs init on it."""

    def __init__(self, profile: Profile, apps: dict[str, App], seed: int) -> None:
        self.profile, self.apps, self.seed = profile, dict(apps), seed
        self.env = Environment()
        self.recorder = Recorder()
        self.log = Log(self.env)
        self.storage: Storage = {}
        self.kernel = Kernel(self.env, profile, self.storage, self.recorder, self.log)
        self.init: Init | None = None
        self.runtime: Runtime | None = None
        self.faults = Faults()
        self.on_start: list[Callable[[str | None], None]] = []  # told the cause, if a reboot
        self.on_reboot: list[Callable[[str], None]] = []  # told why, while the old kernel stands

    def reboot(self, cause: str, profile: Profile | None = None) -> None:
        """Stop everything at once, and start Android on a new kernel. The flash keeps its files."""
        for tell in self.on_reboot:
            tell(cause)
        if not self.kernel.halted:
            self.kernel.halt(f"rebooted by {cause}")
        self.env._queue.clear()  # the old kernel's timers
        if profile and profile.android != self.profile.android:  # as if it had been flashed
            for folder in "/system", "/data/dalvik-cache":
                self.kernel.fs.remove_tree(folder)
        self.profile = profile or self.profile
        self.kernel = Kernel(self.env, self.profile, self.storage, self.recorder, self.log)
        self.start_android(cause)

    def start_android(self, cause: str | None = None) -> None:
        kernel = self.kernel
        init = self.init = self._new_init()
        if not init.ramdisk.shipped or init.ramdisk.early_props or init.ramdisk.late_props:
            from sim.init import advice  # most runs have no files to check

            for note in advice.notes(init):
                self.recorder.note(note)
        if self.profile.dalvik.heap_limit:
            init.properties.listeners.append(self._note_overridden)
            for name, value in init.properties.values.items():
                self._note_overridden(name, value)
        runtime = self.runtime = Runtime(kernel, init.properties, self.apps, self.seed)
        mains = {
            SYSTEM_SERVER: partial(self._run_server, init, runtime),
            ACTIVITY_THREAD: partial(activity_thread.main, runtime),
        }
        kernel.programs |= dict.fromkeys(self.profile.release.image.daemons, daemons.main)
        kernel.programs["/system/bin/servicemanager"] = servicemanager.main
        kernel.programs[installd.PATH] = installd.main
        kernel.programs["/system/bin/app_process"] = Zygote(mains, init.properties.get)
        kernel.booted_at = kernel.now
        kernel.kthread("swapper", partial(self._run_init, init))
        for tell in self.on_start:
            tell(cause)

    def services(self) -> dict[str, Service]:
        """What the rc files define, whether or not init has read that far yet."""
        from sim.init.checks import follow_import_commands

        reader = self._new_init().reader
        follow_import_commands(reader)
        return reader.script.services

    def find(self, name: str) -> Process | None:
        """The living process with that name, or of that app."""
        app = self.apps.get(name.lower()) or next(
            (a for a in self.apps.values() if a.package == name), None
        )
        return self.kernel.find(name) or (self.kernel.find(app.process_name) if app else None)

    def known_names(self) -> set[str]:
        """Every name by which a step could mean an app, or a process past or present."""
        processes = {life.name for life in self.recorder.lives}
        of_apps = {name for app in self.apps.values() for name in (app.package, app.process_name)}
        return {*self.apps, *of_apps, *processes, *(name.rpartition("/")[2] for name in processes)}

    def _note_overridden(self, name: str, value: str) -> None:
        if name in ("dalvik.vm.heapsize", "dalvik.vm.heapgrowthlimit"):
            self.recorder.note(
                f"The profile's dalvik.heap_limit wins over {name}={value} for apps; "
                "--set dalvik.heap_limit=null lets the property decide."
            )

    def _new_init(self) -> Init:
        def reboot(cause: str) -> None:  # once init, which asks for it, has paused
            self.env.timeout(0).callbacks.append(lambda _: self.reboot(cause))

        return Init(self.kernel, self.faults, daemons.Programs(self.kernel), reboot)

    @staticmethod
    def _run_server(init: Init, runtime: Runtime, thread: Thread, vm: Vm) -> Body[None]:
        yield from daemons.wait_for_providers(thread, init.script.services.values())
        yield from daemons.dying_of_file_errors(thread, system_server.main(runtime, thread, vm))

    def _run_init(self, init: Init, thread: Thread) -> Body[None]:
        kernel = self.kernel
        yield thread.compute(kernel.costs.boot)
        yield thread.sleep(kernel.costs.probe)
        process = yield from kernel.spawn(thread, "/init", pid=1)
        kernel.run(process, init.main(process.main))
