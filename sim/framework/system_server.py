"""system_server: starts the system services, and serves the calls that apps make to them.

The activity and package managers have models, as do those in `services/`. The others only cost CPU
and memory.
"""

from collections.abc import Callable
from functools import cache
from importlib import import_module
from pkgutil import iter_modules
from types import ModuleType
from typing import Any, TypeVar

from sim.dalvik.heap import OutOfMemoryError
from sim.dalvik.vm import Vm
from sim.dalvik.zygote import boot_progress
from sim.framework import services
from sim.framework.activity_thread import Observer
from sim.framework.am.manager import ActivityManager
from sim.framework.looper import Looper, Message
from sim.framework.package_manager import PackageManager
from sim.framework.runtime import Runtime
from sim.framework.servicemanager import add_service
from sim.framework.watchdog import Watchdog
from sim.kernel import loader
from sim.kernel.binder.driver import Proc
from sim.kernel.binder.objects import Binder, Call, Handler
from sim.kernel.task import Body, Thread

CODE = 1.1  # of the boot code that it runs while starting, where an app with a window is 1; assumed
HOT_CODE = 0.3  # of that, to serve a call; assumed
CALL_DATA = 0.2  # of its heaps that a call touches, which matters with swap; assumed

T = TypeVar("T")


@cache
def _service_modules() -> list[ModuleType]:
    names = sorted(module.name for module in iter_modules(services.__path__))
    return [import_module(f"{services.__name__}.{name}") for name in names]


def main(runtime: Runtime, thread: Thread, vm: Vm) -> Body[None]:
    boot_progress(thread, "system_run")
    binder = yield from thread.kernel.binder.open(thread)
    server = runtime.server = SystemServer(runtime, vm, binder)
    yield from server.start(thread)
    yield from server.looper.loop(thread, server.watchdog.wake)


class SystemServer:
    def __init__(self, runtime: Runtime, vm: Vm, binder: Proc) -> None:
        self.runtime, self.vm, self.binder = runtime, vm, binder
        self.kernel, self.process = vm.kernel, vm.process
        self.image = self.kernel.profile.release.image
        self.costs = self.kernel.profile.costs.framework
        self.looper = Looper(self.kernel.env)
        self.hot_code: loader.WorkingSet = []
        self.package = PackageManager(self)
        self.watchdog = Watchdog(self)
        self.activity = ActivityManager(self)
        self.services = {name: Binder(name, self._serve) for name in self.image.services}
        self.app_observers: list[Observer] = []  # told of each stage in every app's life
        self.on_ready: list[Message] = []  # run once every service has been registered
        self.on_input: list[Callable[[], None]] = []  # told before each tap and key press
        self.on_force_stop: list[Callable[[str], None]] = []  # told the app's name
        self._starts: dict[str, Message] = {}
        self._parts: dict[type, Any] = {}
        self.provide("package", start=self.package.scan)
        self.provide("activity", self.activity.on_transact)
        self.provide("window", self._window)
        for module in _service_modules():
            module.install(self)

    def provide(
        self, name: str, handler: Handler | None = None, start: Message | None = None
    ) -> None:
        """Model a service. `start` runs on the main thread just before it is registered."""
        if handler or name not in self.services:
            self.services[name] = Binder(name, handler or self._serve)
        if start:
            self._starts[name] = start

    def add(self, part: T) -> T:
        """Keep a service's state, for `get` to find by its class."""
        self._parts[type(part)] = part
        return part

    def get(self, kind: type[T]) -> T:
        part: T = self._parts[kind]
        return part

    def start(self, thread: Thread) -> Body[None]:
        image, count = self.image, len(self.services)
        yield from self._load_code(thread)
        yield from self.binder.start_pool(thread)
        for name, service in self.services.items():
            yield from self.vm.load_classes(thread, image.server_classes // count)
            yield from self.vm.heap.allocate(thread, image.server_java_heap // count)
            yield from self.vm.native.allocate(thread, image.server_native_heap // count)
            yield from self.work(thread, self.costs.service_start)
            if name in self._starts:
                yield from self._starts[name](thread)
            yield from add_service(thread, self.binder, service)
            if name == "SurfaceFlinger":
                textures = self.costs.compositor if self.kernel.profile.screen.gpu else 0
                yield from self.vm.native.allocate(thread, self.vm.for_screen(textures))
                self.runtime.properties.set("ctl.start", "bootanim")
        while len(self.process.threads) < image.server_threads:
            yield from loader.create_thread(thread, "system thread")
        for message in self.on_ready:
            yield from message(thread)
        self.watchdog.start()
        self._follow_servicemanager()
        yield from self.activity.system_ready(thread)

    def work(self, thread: Thread, cycles: int) -> Body[None]:
        """Run framework code: touch it, leave a little garbage, and owe the cycles."""
        yield from self.kernel.memory.use(thread, self.hot_code)
        yield from self.vm.use_data(thread, CALL_DATA)
        try:
            yield from self.vm.heap.allocate(thread, 0, self.costs.call_garbage)
        except OutOfMemoryError as error:
            self.vm.crash(thread, error)
        thread.owed += cycles

    def _follow_servicemanager(self) -> None:
        """system_init.cpp's GrimReaper: every name is lost with servicemanager, so start afresh."""
        node = self.kernel.binder.manager
        if node and self.activity.rules.dies_with_servicemanager:
            reason = "it killed itself when servicemanager died"
            node.owner.process.on_exit.append(lambda: self.kernel.kill(self.process, "am", reason))

    def _load_code(self, thread: Thread) -> Body[None]:
        own = yield from self.vm.open(thread, self.image.server_code)
        for scale in 1, HOT_CODE:
            self.hot_code = self.vm.boot_code(CODE * scale, "system_server")
            self.hot_code += loader.working_set(
                [(m, use * scale) for m, use in own], "system_server"
            )
            yield from self.kernel.memory.use(thread, self.hot_code)

    def _serve(self, thread: Thread, _: Call) -> Body[None]:
        return self.work(thread, self.costs.service_call)

    def _window(self, thread: Thread, call: Call) -> Body[None]:
        yield from self.work(thread, self.costs.service_call)
        if call.method == "finishDrawing":
            yield from self.activity.window_drawn(thread, call.sender_pid)
