"""The package manager: finds the apps at boot, and gives each a uid and its files."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING

from sim.dalvik.vm import Opened, Vm
from sim.dalvik.zygote import boot_progress
from sim.kernel.task import Body, Thread
from sim.spec.app import App
from sim.spec.ids import FIRST_APP, IDS
from sim.spec.image import Code
from sim.spec.permissions import groups_for
from sim.spec.units import KB

if TYPE_CHECKING:
    from sim.framework.system_server import SystemServer

SCAN_READ = 32 * KB  # of each APK: its directory, manifest and certificate; assumed


@dataclass(frozen=True, eq=False)
class Package:
    name: str  # as scenarios say it
    app: App
    uid: int
    groups: tuple[int, ...] = ()

    @property
    def component(self) -> str:
        return f"{self.app.package}/{self.app.activity}"

    @property
    def data_dir(self) -> str:
        return f"/data/data/{self.app.package}"

    @property
    def code(self) -> list[Code]:
        app = self.app
        apk = f"/system/app/{app.package}.apk"
        odex = f"/data/dalvik-cache/{apk[1:].replace('/', '@')}@classes.dex"
        return [Code(apk, app.apk_size, app.code_use), Code(odex, app.dex_size, app.code_use)]

    def open(self, thread: Thread, vm: Vm) -> Body[Opened]:
        return vm.open(thread, self.code)


class PackageManager:
    def __init__(self, server: SystemServer) -> None:
        self.server, self.kernel = server, server.kernel
        self.packages: dict[str, Package] = {}

    def scan(self, thread: Thread) -> Body[None]:
        boot_progress(thread, "pms_start")
        yield from self.server.work(thread, self.server.costs.package_scan)
        yield thread.compute()
        boot_progress(thread, "pms_system_scan_start")
        for name, app in self.server.runtime.apps.items():
            self.add(name, app)
        # The image's other packages have no model, but scanning them takes time all the same.
        count = max(len(self.packages), self.kernel.profile.release.image.packages)
        yield thread.wait(self.kernel.flash.read(count * SCAN_READ, count), "flash")
        yield thread.compute(count * self.server.costs.package_scan)
        for phase in "pms_data_scan_start", "pms_scan_end", "pms_ready":
            boot_progress(thread, phase)

    def add(self, name: str, app: App) -> Package:
        taken = {package.uid for package in self.packages.values()}
        free = (uid for uid in range(FIRST_APP, FIRST_APP + len(taken) + 1) if uid not in taken)
        uid, profile = IDS.get(app.user) or next(free), self.kernel.profile
        package = self.packages[name] = Package(name, app, uid, groups_for(app.permissions))
        for file in package.code:
            self.kernel.fs.ensure(file.path, file.size)
        self.kernel.fs.mkdir(package.data_dir, profile.release.dalvik.data_mode, uid, uid)
        return package
