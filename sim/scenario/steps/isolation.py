"""Trying sockets and files with a process's credentials."""

import errno
from collections.abc import Callable

from sim.framework import sandbox
from sim.kernel import net
from sim.kernel.fs import READ, WRITE, FileSystem, normal
from sim.kernel.kernel import Kernel
from sim.kernel.task import Process
from sim.results.base import seconds
from sim.results.isolation import Access, AccessStatus
from sim.scenario import apps
from sim.scenario.session import Session, action
from sim.scenario.steps.kernel import living
from sim.spec import permissions
from sim.spec.ids import IDS, user_name
from sim.spec.steps.isolation import Attempt, Chmod, OnFile, Open, Socket

_STATUS: dict[str | None, AccessStatus] = {
    None: "ok",
    "EACCES": "denied",
    "EPERM": "denied",
    "ENOENT": "missing",
}


@action
def socket(session: Session, step: Socket) -> None:
    process = _process(session, step)
    if process is None:
        return
    gate = net.refusal(process, step.kind)
    if gate is None:
        _record(process, "socket", step.kind)
        return
    group = gate.groups[0]
    granting = (name for name, groups in permissions.GROUPS.items() if group in groups)
    reason = f"not in group {group} ({IDS[group]}), which {next(granting, 'no permission')} grants"
    _record(process, "socket", step.kind, gate.error, reason)


@action
def open_file(session: Session, step: Open) -> None:
    verb, wanted = ("write", WRITE) if step.write else ("read", READ)
    _try(session, step, verb, lambda fs, path, who: fs.open(path, who, wanted))


@action
def chmod(session: Session, step: Chmod) -> None:
    _try(session, step, "chmod", lambda fs, path, who: fs.chmod(path, step.mode, who))


def _try(
    session: Session, step: OnFile, verb: str, use: Callable[[FileSystem, str, Process], object]
) -> None:
    path, process = _path(session, step), _process(session, step)
    if process is None:
        return
    try:
        use(process.kernel.fs, path, process)
    except OSError as error:
        reason = _why(process.kernel, path, error)
        _record(process, verb, path, errno.errorcode[error.errno or 0], reason)
    else:
        _record(process, verb, path)


def _process(session: Session, step: Attempt) -> Process | None:
    """Only its credentials matter, so an app that is killed once it has started will do."""
    runtime = session.phone.runtime
    if process := session.phone.find(step.who):
        return process
    if runtime and runtime.app_named(step.who):
        app = apps.started(session, step, step.who, even_if_killed=True)
        return app.vm.process if app else None
    return living(session, step, step.who)


def _path(session: Session, step: OnFile) -> str:
    if step.database is None:
        return normal(step.path or "")
    name, server = apps.named(session, step, step.database), apps.server(session, step)
    path = sandbox.database_path(server.package.packages[name].data_dir)
    if path not in server.kernel.fs.inodes:  # an app makes its database when it first runs
        apps.started(session, step, name, even_if_killed=True)
    return path


def _why(kernel: Kernel, path: str, error: OSError) -> str:
    if not isinstance(error, PermissionError):
        return f"{error.filename}: {error.strerror}"
    inode = kernel.fs.stat(error.filename)
    owner = ":".join(user_name(number, kernel.profile.android) for number in (inode.uid, inode.gid))
    culprit = "it" if inode.path == path else inode.path
    return f"{culprit} belongs to {owner}, with mode {inode.mode:04o}"


def _record(
    process: Process, verb: str, target: str, error: str | None = None, reason: str = ""
) -> None:
    access = Access(
        time_s=seconds(process.kernel.now),
        process=process.name,
        uid=process.uid,
        action=verb,
        target=target,
        status=_STATUS.get(error, "failed"),
        error=error,
        reason=reason,
    )
    process.kernel.recorder.accesses.append(access)
