"""system_server: starts the system services, and serves the calls that apps make to them.

The activity, package and window managers have models. The others only cost CPU and memory.
"""

from collections.abc import Callable

from sim.dalvik.heap import OutOfMemoryError
from sim.dalvik.vm import Vm
from sim.dalvik.zygote import boot_progress
from sim.framework.am.manager import ActivityManager
from sim.framework.looper import Looper
from sim.framework.package_manager import PackageManager
from sim.framework.runtime import Runtime
from sim.framework.servicemanager import add_service
from sim.kernel import loader
from sim.kernel.binder.driver import Proc
from sim.kernel.binder.objects import Binder, Call, Handler
from sim.kernel.task import Body, Thread

CODE = 1.1  # of the boot code that it runs while starting, where an app with a window is 1; assumed
HOT_CODE = 0.3  # of that, to serve a call; assumed


def main(runtime: Runtime, thread: Thread, vm: Vm) -> Body[None]:
    boot_progress(thread, "system_run")
    binder = yield from thread.kernel.binder.open(thread)
    server = runtime.server = SystemServer(runtime, vm, binder)
    yield from server.start(thread)
    yield from server.looper.loop(thread)


class SystemServer:
    def __init__(self, runtime: Runtime, vm: Vm, binder: Proc) -> None:
        self.runtime, self.vm, self.binder = runtime, vm, binder
        self.kernel, self.process = vm.kernel, vm.process
        self.image = self.kernel.profile.release.image
        self.costs = self.kernel.profile.costs.framework
        self.looper = Looper(self.kernel.env)
        self.hot_code: loader.WorkingSet = []
        self.package = PackageManager(self)
        self.activity = ActivityManager(self)
        modelled: dict[str, Handler] = {
            "activity": self.activity.on_transact,
            "window": self._window,
        }
        self.services = {
            name: Binder(name, modelled.get(name, self._serve)) for name in self.image.services
        }

    def start(self, thread: Thread) -> Body[None]:
        image, count = self.image, len(self.services)
        yield from self._load_code(thread)
        yield from self.binder.start_pool(thread)
        extras: dict[str, Callable[[Thread], Body[None]]] = {"package": self.package.scan}
        for name, service in self.services.items():
            yield from self.vm.load_classes(thread, image.server_classes // count)
            yield from self.vm.heap.allocate(thread, image.server_java_heap // count)
            yield from self.vm.native.allocate(thread, image.server_native_heap // count)
            yield from self.work(thread, self.costs.service_start)
            if name in extras:
                yield from extras[name](thread)
            yield from add_service(thread, self.binder, service)
            if name == "SurfaceFlinger":
                self.runtime.properties.set("ctl.start", "bootanim")
        while len(self.process.threads) < image.server_threads:
            yield from loader.create_thread(thread, "system thread")
        yield from self.activity.system_ready(thread)

    def work(self, thread: Thread, cycles: int) -> Body[None]:
        """Run framework code: touch it, leave a little garbage, and owe the cycles."""
        yield from self.kernel.memory.use(thread, self.hot_code)
        try:
            yield from self.vm.heap.allocate(thread, 0, self.costs.call_garbage)
        except OutOfMemoryError as error:
            self.vm.crash(thread, error)
        thread.owed += cycles

    def _load_code(self, thread: Thread) -> Body[None]:
        own = []
        for code in self.image.server_code:
            if code.path.endswith(".so"):
                yield from loader.link(thread, code)
            own.append((loader.map_code(thread, code), code.use))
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
