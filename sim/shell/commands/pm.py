"""pm: listing, installing and removing packages."""

import posixpath
from collections.abc import Callable
from functools import partial

from pydantic import ValidationError

from sim.errors import InputError
from sim.framework import installer, package_parser
from sim.framework.installer import SUCCESS, Candidate
from sim.results.apk import Apk
from sim.shell.call import Call, Usage, command
from sim.shell.commands.am import package_named
from sim.shell.streams import Task
from sim.spec.app import App, broken_references


class Refused(Exception):
    """With the package manager's code, a colon, and why."""


@command("pm list packages [-f] [-s|-3] [TEXT] | path APP | install [-r] FILE | uninstall APP")
def pm(call: Call) -> Task[int | None] | int | None:
    """List, install and remove packages."""
    verbs: dict[str, Callable[[Call], Task[int | None] | int | None]] = {
        "list": _list,
        "path": _path,
        "install": _install,
        "uninstall": _uninstall,
    }
    return call.choose(verbs)(call)


def _list(call: Call) -> None:
    options = call.options("fs3eu", 1, 2, ["user="])
    kind, *wanted = call.arguments
    if kind not in ("package", "packages"):
        raise Usage("only packages can be listed")
    for package in call.server().package.packages.values():
        hidden = ("3" if package.system else "s") in options
        if not hidden and "".join(wanted) in package.app.package:
            call.print(f"package:{f'{package.apk}=' * ('f' in options)}{package.app.package}")


def _path(call: Call) -> None:
    call.options("", 1, 1)
    call.print(f"package:{package_named(call, call.arguments[0]).apk}")


def _install(call: Call) -> Task[int]:
    # adb and its libraries pass -t, -d and -g, which allow what the model never forbids.
    options = call.options("rtdgf", 1, 1, ["user=", "ignore-sdk"])
    call.server()
    path = call.path(call.arguments[0])
    call.print(f"\tpkg: {path}")
    try:
        candidate = yield from _candidate(call, path, "ignore-sdk" in options)
        done = installer.install(call.server().package, candidate, "r" in options)
        record = yield from call.answer(done)
        if record is None:
            raise Refused("INSTALL_FAILED_INTERNAL_ERROR: system_server died")
        if record.status != SUCCESS:
            raise Refused("; ".join(record.reasons))
    except Refused as refusal:
        code, _, why = str(refusal).partition(": ")
        call.print(f"Failure [{code}]")
        call.complain(why)
        return 1
    call.print(SUCCESS)
    return 0


def _candidate(call: Call, path: str, ignore_sdk: bool) -> Task[Candidate]:
    profile = call.phone.profile
    try:
        data = call.files.read(path)
        apk = yield from call.compute(partial(package_parser.read, data, path, profile, ignore_sdk))
    except OSError as error:
        raise Refused(f"INSTALL_FAILED_INVALID_URI: {path}: {error.strerror}") from None
    except InputError as error:
        raise Refused(f"INSTALL_PARSE_FAILED_NOT_APK: {error}") from None
    app = _described(call, apk)
    apps, name = call.server().runtime.apps, posixpath.basename(path).removesuffix(".apk").lower()
    name = next((n for n, other in apps.items() if other.package == app.package), None) or (
        app.package.lower() if name in apps or not name.isprintable() or not name else name
    )
    clashes = [
        f"{other.package} has the same process"
        for other in apps.values()
        if other.process_name == app.process_name and other.package != app.package
    ]
    if causes := clashes + [cause for _, cause in broken_references(name, apps | {name: app})]:
        raise Refused(f"INSTALL_FAILED_INTERNAL_ERROR: {causes[0]}")
    return package_parser.candidate(apk, name, app, data)


def _described(call: Call, apk: Apk) -> App:
    if apk.manifest is None:
        raise Refused("INSTALL_PARSE_FAILED_BAD_MANIFEST: it has no AndroidManifest.xml")
    old = call.server().package.named(apk.manifest.package)
    keys = package_parser.described(apk, call.phone.profile, old.app if old else None)
    try:
        return App.model_validate(keys)
    except ValidationError as error:
        fault = error.errors()[0]
        where = ".".join(map(str, fault["loc"]))
        raise Refused(f"INSTALL_PARSE_FAILED_MANIFEST_MALFORMED: {where}: {fault['msg']}") from None


def _uninstall(call: Call) -> Task[int]:
    call.options("", 1, 1, ["user="])
    package = package_named(call, call.arguments[0])
    done = yield from call.answer(installer.uninstall(call.server().package, package.app.package))
    call.print(SUCCESS if done else "Failure")
    if package.system:
        call.complain(f"{package.app.package} is part of the system image")
    return int(not done)
