"""Installing and removing apps, and changing the system under them."""

from pathlib import Path

from sim.dalvik.class_path import CACHE
from sim.errors import InputError, suggest
from sim.framework import installer, package_parser
from sim.framework.installer import SUCCESS, Candidate
from sim.framework.package_manager import PackageManager
from sim.results.base import seconds
from sim.results.steps import Expectation
from sim.scenario import clock
from sim.scenario.session import Session, action
from sim.spec import files, limits
from sim.spec.app import broken_references
from sim.spec.steps.base import Step
from sim.spec.steps.packages import Install, Uninstall, Update, Wipe


def _manager(session: Session, step: Step) -> PackageManager:
    server = session.android(step).server
    assert server
    return server.package


@action
def install(session: Session, step: Install) -> None:
    manager, phone = _manager(session, step), session.phone
    candidate = _from_file(manager, step, step.file) if step.file else _described(manager, step)
    _check_names(manager, step, candidate)
    done = installer.install(manager, candidate)
    record = done.value if clock.wait_for(phone, done) else None
    installed = bool(record and record.status == SUCCESS)
    found = "; ".join(record.reasons) or SUCCESS if record else "system_server never answered"
    if step.expect == "success" and not installed:
        raise clock.Stopped(f"{candidate.app.package} did not install: {found}")
    if step.expect == "failure":
        phone.recorder.expectations.append(
            Expectation(
                time_s=seconds(phone.kernel.now),
                where=step.place.short,
                claim=f"{candidate.app.package} does not install",
                ok=not installed,
                found=record.status if record else found,
            )
        )


def _described(manager: PackageManager, step: Install) -> Candidate:
    old = manager.named(str(step.app["package"]))
    app = step.validated(old.app.model_dump(mode="json", exclude_unset=True) if old else {})
    return Candidate(step.name or app.package.lower(), app)


def _from_file(manager: PackageManager, step: Install, file: Path) -> Candidate:
    try:
        data = files.read_bytes(file, limits.MAPPING // 8)
        apk = package_parser.read(data, str(file), manager.profile, step.ignore_sdk)
    except InputError as error:
        raise InputError(*(step.error(str(p)).problems[0] for p in error.problems)) from None
    if apk.manifest is None:
        raise step.error(f"{file} has no AndroidManifest.xml, so it is not an app")
    old = manager.named(apk.manifest.package)
    app = step.validated(package_parser.described(apk, manager.profile, old.app if old else None))
    if not apk.manifest.launcher:
        note = f"{file.name} has no launcher activity; `launch` starts {app.activity} all the same."
        manager.kernel.recorder.note(note)
    if len(apk.dex_files) > 1:
        note = f"Of {file.name}'s {len(apk.dex_files)} DEX files, only classes.dex is installed."
        manager.kernel.recorder.note(note)
    return package_parser.candidate(apk, step.name or file.stem.lower(), app, data)


def _check_names(manager: PackageManager, step: Install, candidate: Candidate) -> None:
    app, apps = candidate.app, manager.server.runtime.apps
    for name, other in apps.items():
        same = other.package == app.package
        if step.name and (name == step.name) != same:
            raise step.error(f"name: '{name}' is {other.package} already")
        if not same and other.process_name == app.process_name:
            raise step.error(f"'{name}' has the same process; give `app: {{process: NAME}}`")
    for _, cause in broken_references(candidate.name, apps | {candidate.name: app}):
        raise step.error(cause)


@action
def uninstall(session: Session, step: Uninstall) -> None:
    manager = _manager(session, step)
    name = manager.server.runtime.app_named(step.app)
    if name is None:
        raise step.error(f"unknown app '{step.app}'; {suggest(step.app, manager.packages)}")
    package = manager.packages[name]
    if package.system:
        raise step.error(f"'{name}' is part of the system image; only installed apps can go")
    clock.wait_for(session.phone, installer.uninstall(manager, package.app.package))


@action
def update(session: Session, step: Update) -> None:
    fs = _manager(session, step).kernel.fs
    old = fs.ensure(step.path, 1)
    fs.rewrite(step.path, old.size, (old.content or b"") + b"updated\n")


@action
def wipe(session: Session, step: Wipe) -> None:
    fs = _manager(session, step).kernel.fs
    for path in [path for path in fs.inodes if path.startswith(f"{CACHE}/")]:
        fs.remove_tree(path)
