"""Listing, reading and changing files."""

import posixpath
import re
import stat
from collections.abc import Callable, Iterator

from sim.kernel.fs import Inode
from sim.shell.call import Call, Usage, command
from sim.shell.streams import TURN, Task
from sim.spec.units import KB

DATE = "2000-01-01 00:00"


def each_file(call: Call, names: list[str], work: Callable[[str], Task[None] | None]) -> Task[int]:
    """A file that fails is reported, and the others still get their turn."""
    status = 0
    for name in names:
        yield from call.io.stderr.drain()
        try:
            yield from work(name) or ()
        except BrokenPipeError:
            raise
        except OSError as error:
            call.report(error)
            status = 1
    return status


@command("ls [-adlR] [PATH]...")
def ls(call: Call) -> Task[int]:
    """List files."""
    options = call.options("adlR1")

    def show(name: str, titled: bool = len(call.arguments) > 1) -> Task[None]:
        yield from call.io.stdout.drain()
        inode = call.files.stat(call.path(name))
        if not inode.is_dir or "d" in options:
            call.print(_long(call, inode, posixpath.basename(name)) if "l" in options else name)
            return
        if titled or "R" in options:
            call.print("", f"{name}:")
        inside = dict(_entries(call, inode.path, "a" in options))
        call.print(*(_long(call, each, n) if "l" in options else n for n, each in inside.items()))
        for child in [n for n, each in inside.items() if each.is_dir and "R" in options]:
            yield from show(posixpath.join(name, child), True)

    return each_file(call, call.arguments or ["."], show)


def _entries(call: Call, folder: str, hidden: bool) -> Iterator[tuple[str, Inode]]:
    for name in call.files.names(folder):
        if hidden or not name.startswith("."):
            yield name, call.files.stat(posixpath.join(folder, name))


def _long(call: Call, inode: Inode, name: str) -> str:
    mode = stat.filemode(inode.mode | (stat.S_IFDIR if inode.is_dir else stat.S_IFREG))
    size = "" if inode.is_dir else inode.size
    return f"{mode} {call.user(inode.uid):<8} {call.user(inode.gid):<8} {size:>8} {DATE} {name}"


@command("cat [FILE]...")
def cat(call: Call) -> Task[int]:
    """Print files, or standard input."""
    call.options("")

    def show(name: str) -> Task[None]:
        if name != "-":
            yield from call.send(call.files.read(call.path(name)))
        while name == "-" and (data := (yield from call.io.stdin.read())):
            yield from call.send(data)

    return each_file(call, call.arguments or ["-"], show)


@command("rm [-rf] PATH...")
def rm(call: Call) -> Task[int]:
    """Delete files."""
    options = call.options("rRf", 1)

    def remove(name: str) -> None:
        if "f" not in options or call.files.find(call.path(name)):
            call.files.remove(call.path(name), "r" in options or "R" in options)

    return each_file(call, call.arguments, remove)


@command("mkdir [-p] FOLDER...")
def mkdir(call: Call) -> Task[int]:
    """Make directories."""
    parents = "p" in call.options("p", 1)
    return each_file(call, call.arguments, lambda n: call.files.make_folder(call.path(n), parents))


@command("cp FILE... TARGET", "mv")
def cp(call: Call) -> Task[int]:
    """Copy files. `mv` moves them."""
    call.options("f", 2)
    files, target = call.files, call.path(call.arguments.pop())
    if len(call.arguments) > 1:
        files.names(target)

    def copy(name: str) -> Task[None]:
        source = call.path(name)
        to = (
            files.resolve(target, posixpath.basename(source)) if files.is_folder(target) else target
        )
        files.write(to, files.read(source))
        if call.name == "mv" and to != source:
            files.remove(source)
        yield TURN

    return each_file(call, call.arguments, copy)


@command("chmod OCTAL PATH...")
def chmod(call: Call) -> Task[int]:
    """Change files' modes."""
    call.options("", 2)
    if not re.fullmatch("[0-7]{1,4}", mode := call.arguments.pop(0)):
        raise Usage(f"bad mode '{mode}'")
    return each_file(call, call.arguments, lambda n: call.files.chmod(call.path(n), int(mode, 8)))


@command("df")
def df(call: Call) -> None:
    """Show how full /data is."""
    call.options("", most=1)
    if [call.path(name) for name in call.arguments] not in ([], ["/data"]):
        raise Usage("only /data has a size in the model")
    total, used = call.phone.profile.flash.data // KB, call.kernel.fs.used() // KB
    free = max(0, total - used)
    call.print(f"/data: {total}K total, {used}K used, {free}K available (block size 4096)")
