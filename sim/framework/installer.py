"""Installing and removing apps (PackageManagerService.installPackage and deletePackage).

An install copies the APK to /data/app, checks its signature, unpacks its native libraries and has
installd optimise it. A failure at any point leaves the phone as it was.
"""

from __future__ import annotations

from collections.abc import Iterator
from functools import partial
from typing import NamedTuple

from simpy import Event

from sim.dalvik import class_path, dalvik_cache
from sim.framework.package_manager import Origin, Package, PackageManager
from sim.kernel.memory.pageset import span
from sim.kernel.task import Body, Thread
from sim.results.base import milliseconds, seconds
from sim.results.dalvik import Install
from sim.spec.app import App
from sim.spec.ids import SYSTEM
from sim.spec.units import KB, MB, PAGE, pages

SUCCESS, DEXOPT = "Success", "INSTALL_FAILED_DEXOPT"


class Candidate(NamedTuple):
    """An app that is to be installed."""

    name: str
    app: App
    origin: Origin = Origin()
    reasons: tuple[str, ...] = ()  # against it, that the file alone shows: "CODE: why"
    content: bytes | None = None


def install(manager: PackageManager, candidate: Candidate, replace: bool = True) -> Event:
    """`pm install`. Fires with its `Install`, or with None if system_server dies."""
    return manager.submit(_Installation(manager, candidate, replace).run)


def uninstall(manager: PackageManager, package: str) -> Event:
    """`pm uninstall`. Fires with True, or False for an unknown package or one of the system's."""
    return manager.submit(partial(_uninstall, manager, package))


def _uninstall(manager: PackageManager, name: str, thread: Thread) -> Body[bool]:
    package = manager.named(name)
    if package is None or package.system:
        return False
    yield from _retire(manager, package, thread)
    manager.kernel.fs.remove_tree(package.data_dir)
    if factory := package.origin.factory:
        restored = manager.add(package.name, App.model_validate_json(factory), package.uid)
        yield from manager.optimise(thread, restored.dex, restored.uid)
    else:
        del manager.packages[package.name], manager.server.runtime.apps[package.name]
    yield from manager.write_settings(thread)
    return True


def _retire(manager: PackageManager, package: Package, thread: Thread) -> Body[None]:
    """Stop this version of an app, and delete its code."""
    yield manager.server.activity.force_stop(package.name)
    if not package.system:
        for path in package.apk, class_path.cache_name(package.apk):
            manager.kernel.fs.remove_tree(path)


class _Installation:
    def __init__(self, manager: PackageManager, candidate: Candidate, replace: bool) -> None:
        self.manager, self.candidate, self.replace = manager, candidate, replace
        self.kernel, self.profile = manager.kernel, manager.profile
        self.rules = self.profile.dalvik.rules(self.profile.android)

    def run(self, thread: Thread) -> Body[Install]:
        kernel, manager, app = self.kernel, self.manager, self.candidate.app
        started, used, old = kernel.now, kernel.fs.used(), manager.named(app.package)
        new = self._package(old)
        reasons = [*self.candidate.reasons, *self._objections(new, old)]
        if self.profile.dalvik.classes == "jar":
            reasons = [reason for reason in reasons if not reason.startswith(DEXOPT)]
        yield from manager.server.work(thread, manager.server.costs.package_scan)
        reasons.sort(key=lambda reason: reason.startswith(DEXOPT))  # which it comes to last
        if not reasons or reasons[0].startswith(DEXOPT):
            yield from self._attempt(thread, new, old, reasons)
        yield thread.compute()
        record = Install(
            time_s=seconds(started),
            app=new.name,
            package=app.package,
            status=reasons[0].partition(":")[0] if reasons else SUCCESS,
            duration_ms=milliseconds(kernel.now - started),
            storage_kb=(kernel.fs.used() - used) // KB,
            reasons=tuple(reasons),
        )
        kernel.recorder.installs.append(record)
        done = f"Package couldn't be installed in {new.apk}", f"New package installed in {new.apk}"
        kernel.log(thread, "W" if reasons else "D", "PackageManager", done[not reasons])
        return record

    def _package(self, old: Package | None) -> Package:
        """A new version gets a file name of its own, so that the old one stays until it is in."""
        name, app, origin = self.candidate[:3]
        apk = self.rules.installed_as.format(package=app.package)
        if old:
            name = old.name
            apk = f"/data/app/{app.package}-2.apk" if old.apk == apk else apk
            factory = old.app.model_dump_json() if old.system else old.origin.factory
            origin = origin._replace(factory=factory)
        elif name in self.manager.packages:
            name = app.package.lower()
        origin = origin._replace(apk=apk)
        return Package(name, app, self.manager.uid_for(app, origin), origin=origin)

    def _objections(self, new: Package, old: Package | None) -> Iterator[str]:
        app, profile = new.app, self.profile
        if old and not self.replace:
            yield f"INSTALL_FAILED_ALREADY_EXISTS: {app.package} is installed"
        if new.origin.shared_user.startswith("android.uid."):
            yield (
                f"INSTALL_FAILED_SHARED_USER_INCOMPATIBLE: {new.origin.shared_user} is only for "
                "apps signed with the platform's key"
            )
        sizes = [app.apk_size, *self._libraries(new).values()]
        if new.dex and profile.dalvik.classes == "dex":
            sizes.append(class_path.output(profile, new.dex).size)
        needs, free = (
            sum(pages(size) * PAGE for size in sizes),
            dalvik_cache.free_space(self.kernel),
        )
        reserve = int(profile.flash.data * self.rules.storage_reserve)
        if needs > free - reserve:
            kept = f", of which {reserve / MB:.1f} MB must stay free" * bool(reserve)
            yield (
                f"INSTALL_FAILED_INSUFFICIENT_STORAGE: it needs {needs / MB:.1f} MB, and /data "
                f"has {free / MB:.1f} MB free{kept}"
            )

    def _attempt(
        self, thread: Thread, new: Package, old: Package | None, reasons: list[str]
    ) -> Body[None]:
        manager, fs, installed = self.manager, self.kernel.fs, False
        try:
            yield from self._write(thread, new.apk, new.app.apk_size, self.candidate.content)
            yield thread.compute(new.app.apk_size * self.profile.costs.dalvik.dexopt.certificates)
            # LinearAlloc overflows by itself. Any other fault stops dexopt before it loads.
            faults = [r.partition(": ")[2] for r in reasons if "LinearAlloc" not in r]
            dex = new.dex and new.dex._replace(fault="; ".join(faults))
            if not (yield from manager.optimise(thread, dex, new.uid)) and not reasons:
                reasons.append(f"{DEXOPT}: dexopt did not finish; the log says why")
            if reasons:
                return
            for path, size in self._libraries(new).items():
                yield from self._write(thread, path, size)
            if old:
                yield from _retire(manager, old, thread)
            manager.add(new.name, new.app, new.uid, new.origin)
            installed = True
            yield from manager.write_settings(thread)
        finally:
            if not installed:
                for path in new.apk, class_path.cache_name(new.apk), *[new.data_dir] * (not old):
                    fs.remove_tree(path)

    def _write(
        self, thread: Thread, path: str, size: int, content: bytes | None = None
    ) -> Body[None]:
        fs = self.kernel.fs
        inode = fs.rewrite(path, size, content)
        inode.uid = inode.gid = SYSTEM
        return self.kernel.memory.files.write(thread, fs.cache(inode), span(0, pages(size)))

    @staticmethod
    def _libraries(package: Package) -> dict[str, int]:
        own = f"{package.data_dir}/"
        return {path: size for path, size in package.app.libraries.items() if path.startswith(own)}
