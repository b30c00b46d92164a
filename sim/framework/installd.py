"""installd: the root daemon that runs dexopt for the package manager (cmds/installd/commands.c).

It does one file at a time. Left out: its other commands, whose effects the package manager
makes directly.
"""

from collections.abc import Sequence
from typing import NamedTuple

from sim.dalvik import dexopt
from sim.dalvik.dalvik_cache import Job, Stale
from sim.kernel import loader
from sim.kernel.task import Body, Thread
from sim.spec.ids import SYSTEM
from sim.spec.image import Daemon

PATH = "/system/bin/installd"


class Request(NamedTuple):
    job: Job
    stale: Stale
    uid: int


def main(thread: Thread, argv: Sequence[str]) -> Body[int]:
    image, socket = thread.kernel.profile.release.image, thread.process.sockets.get("installd")
    if socket is None:
        thread.kernel.log(thread, "E", "installd", "Failed to get socket from environment")
        return 1
    yield from loader.start_native(thread, argv[0], image.daemons.get(PATH, Daemon()), image)
    while True:
        socket.answer((yield from _dexopt(thread, (yield from socket.accept()))))


def optimise(thread: Thread, job: Job, uid: int) -> Body[bool]:
    """The package manager's side: have the job done unless its file is good. False on failure."""
    stale = yield from dexopt.needed(thread, job)
    if not stale:
        return True
    yield thread.compute()
    socket = thread.kernel.sockets.get("installd")
    done = (
        (yield thread.wait(socket.request(Request(job, stale, uid)), "dexopt")) if socket else None
    )
    if done is None:
        thread.kernel.log(thread, "E", "Installer", "connection failed")
    return bool(done)


def _dexopt(thread: Thread, request: Request) -> Body[bool]:
    """The file belongs to system and to the app's group. dexopt runs with the app's rights."""
    kernel, job = thread.kernel, request.job
    try:
        files = dexopt.create(thread, job, SYSTEM, request.uid)
    except OSError:
        kernel.log(thread, "E", "installd", f"dexopt cannot open '{job.path}' for output")
        return False
    kernel.log(thread, "D", "installd", f"DexInv: --- BEGIN '{job.source}' ---")
    status = yield from dexopt.run(thread, job, files, "installd", request.stale, request.uid)
    line = f"DexInv: --- END '{job.source}' {dexopt.end(status)}"
    kernel.log(thread, "W" if status else "D", "installd", line)
    if status:
        kernel.log(thread, "E", "installd", f"dexopt failed on '{job.path}' res = {status}")
        kernel.fs.remove_tree(job.path)
    return not status
