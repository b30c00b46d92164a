"""The package manager: finds the apps at boot, and gives each a uid, its files and an ODEX.

What it must remember across a reboot is in packages.xml, here as JSON. Left out: signatures,
shared libraries, and the SD card.
"""

from __future__ import annotations

import json
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from itertools import count
from typing import TYPE_CHECKING, NamedTuple, TypeVar

from simpy import Event

from sim.dalvik import dalvik_cache
from sim.dalvik.class_path import Dex
from sim.dalvik.dalvik_cache import PACKAGES
from sim.dalvik.vm import Opened, Vm
from sim.dalvik.zygote import boot_progress
from sim.framework import installd
from sim.framework.looper import Looper
from sim.kernel import loader
from sim.kernel.task import Body, Thread
from sim.spec.app import App
from sim.spec.ids import FIRST_APP, IDS, SYSTEM
from sim.spec.image import Code
from sim.spec.permissions import groups_for
from sim.spec.units import KB

if TYPE_CHECKING:
    from sim.framework.system_server import SystemServer

SCAN_READ = 32 * KB  # of each APK: its directory, manifest and certificate; assumed

T = TypeVar("T")


class Origin(NamedTuple):
    """What is known of an installed app beyond its `App`. A system app has the defaults."""

    apk: str = ""
    has_code: bool = True
    ids: int | None = None
    linear_alloc: int | None = None
    class_metadata: int | None = None
    shared_user: str = ""
    factory: str = ""  # the system app that it updates, as JSON


SYSTEM_IMAGE = Origin()


@dataclass(frozen=True, eq=False)
class Package:
    name: str  # as scenarios say it
    app: App
    uid: int
    groups: tuple[int, ...] = ()
    origin: Origin = SYSTEM_IMAGE

    @property
    def component(self) -> str:
        return f"{self.app.package}/{self.app.activity}"

    @property
    def data_dir(self) -> str:
        return f"/data/data/{self.app.package}"

    @property
    def system(self) -> bool:
        return not self.origin.apk

    @property
    def apk(self) -> str:
        return self.origin.apk or f"/system/app/{self.app.package}.apk"

    @property
    def dex(self) -> Dex | None:
        app, origin = self.app, self.origin
        facts = origin.ids, origin.linear_alloc, origin.class_metadata
        return Dex(self.apk, app.dex_size, app.code_use, *facts) if origin.has_code else None

    def open(self, thread: Thread, vm: Vm) -> Body[Opened]:
        """Map its resources and its classes into its process."""
        apk, dex = Code(self.apk, self.app.apk_size, self.app.code_use), self.dex
        return vm.open(thread, (apk, dex) if dex else (apk,))


class PackageManager:
    def __init__(self, server: SystemServer) -> None:
        self.server, self.kernel, self.profile = server, server.kernel, server.kernel.profile
        self.packages: dict[str, Package] = {}  # by the name that scenarios use
        self._looper = Looper(self.kernel.env)

    def named(self, package: str) -> Package | None:
        return next((p for p in self.packages.values() if p.app.package == package), None)

    def scan(self, thread: Thread) -> Body[None]:
        boot_progress(thread, "pms_start")
        handler = yield from loader.create_thread(thread, "PackageManager")
        handler.start(self._looper.loop(handler))
        yield from self.server.work(thread, self.server.costs.package_scan)
        yield thread.compute()
        boot_progress(thread, "pms_system_scan_start")
        self._restore()
        system = [package for package in self.packages.values() if package.system]
        yield from self._scan(thread, system, self._others(len(system)))
        boot_progress(thread, "pms_data_scan_start")
        yield from self._scan(thread, [p for p in self.packages.values() if not p.system], [])
        boot_progress(thread, "pms_scan_end")
        yield from self.write_settings(thread)
        boot_progress(thread, "pms_ready")

    def submit(self, work: Callable[[Thread], Body[T]]) -> Event:
        """Run `work` on the handler thread. Fires with its value, or None if the server dies."""
        done, process = Event(self.kernel.env), self.server.process
        if not process.alive:
            return done.succeed()

        def message(thread: Thread) -> Body[None]:
            value = yield from work(thread)
            process.on_exit.remove(died)
            done.succeed(value)

        def died() -> None:
            done.succeed()

        process.on_exit.append(died)
        self._looper.post(message)
        return done

    def add(
        self, name: str, app: App, uid: int | None = None, origin: Origin = SYSTEM_IMAGE
    ) -> Package:
        """Register an app, and make its data directory."""
        fs, uid = self.kernel.fs, uid or self.uid_for(app, origin)
        package = self.packages[name] = Package(name, app, uid, groups_for(app.permissions), origin)
        self.server.runtime.apps[name] = app
        fs.ensure(package.apk, app.apk_size)
        fs.mkdir(package.data_dir, self.profile.release.dalvik.data_mode, uid, uid)
        fs.mkdir(f"{package.data_dir}/lib", 0o755, SYSTEM, SYSTEM)
        return package

    def uid_for(self, app: App, origin: Origin) -> int:
        """That of an earlier version or of its sharedUserId, else the lowest that is free."""
        for other in self.packages.values():
            shares = origin.shared_user and other.origin.shared_user == origin.shared_user
            if shares or other.app.package == app.package:
                return other.uid
        taken = {package.uid for package in self.packages.values()}
        return IDS.get(app.user) or next(uid for uid in count(FIRST_APP) if uid not in taken)

    def optimise(self, thread: Thread, dex: Dex | None, uid: int) -> Body[bool]:
        if dex is None or self.profile.dalvik.classes == "jar":
            return True
        return (yield from installd.optimise(thread, dalvik_cache.job_for(self.profile, dex), uid))

    def write_settings(self, thread: Thread) -> Body[None]:
        settings = {name: (p.uid, p.origin) for name, p in self.packages.items()}
        content = json.dumps(settings).encode()
        inode = self.kernel.fs.rewrite(PACKAGES, len(content), content, 0o664)
        inode.uid = inode.gid = SYSTEM
        yield thread.wait(self.kernel.flash.write(len(content)), "flash")

    def _restore(self) -> None:
        """Register every app on the flash. Those that have a uid keep it."""
        fs, apps = self.kernel.fs, self.server.runtime.apps
        known: dict[str, tuple[int, Origin]] = {}
        with suppress(KeyError, ValueError, TypeError, AttributeError):  # none, or not its own
            settings = json.loads(fs.inodes[PACKAGES].content or b"")
            known = {name: (uid, Origin(*origin)) for name, (uid, origin) in settings.items()}
        for name in sorted(apps, key=lambda name: name not in known):
            uid, origin = known.get(name, (None, SYSTEM_IMAGE))
            if not origin.apk or origin.apk in fs.inodes:
                self.add(name, apps[name], uid, origin)
            elif origin.factory:
                self.add(name, App.model_validate_json(origin.factory), uid)
            else:
                del apps[name]

    def _others(self, modelled: int) -> list[Dex]:
        """The image's other packages have no model, but take time and storage all the same."""
        costs = self.profile.costs.dalvik.dexopt
        numbers = range(modelled + 1, self.profile.release.image.packages + 1)
        size = int(costs.other_package * costs.growth)
        return [Dex(f"/system/app/Other{number}.apk", size) for number in numbers]

    def _scan(self, thread: Thread, packages: list[Package], others: list[Dex]) -> Body[None]:
        """A package that dexopt fails on stays listed, and crashes when it is launched."""
        if total := len(packages) + len(others):
            yield thread.wait(self.kernel.flash.read(total * SCAN_READ, total), "flash")
            yield thread.compute(total * self.server.costs.package_scan)
        for dex, uid in [*((p.dex, p.uid) for p in packages), *((dex, SYSTEM) for dex in others)]:
            if dex and dex.source.startswith("/system/") and self.profile.dalvik.classes == "dex":
                dalvik_cache.provide(self.kernel, dalvik_cache.job_for(self.profile, dex), uid)
            yield from self.optimise(thread, dex, uid)
