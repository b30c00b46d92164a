"""The commands of an rc file (builtins.c). One that fails does not stop its action.

Commands that set up hardware, the network or SELinux take their time and do nothing more. The
phone has no device nodes and only a few kernel files, so what is under /dev, /proc and /sys is
taken to exist. Swap is the profile's to switch on, not `swapon_all`'s.
"""

from __future__ import annotations

from typing import TYPE_CHECKING

from sim.init.keywords import NO_ID, decode_id, octal
from sim.init.properties import expand
from sim.init.script import Statement
from sim.kernel.fs import normal
from sim.kernel.task import Body, Thread
from sim.spec.units import SECOND

if TYPE_CHECKING:
    from sim.init.init import Init

KERNEL_FILES = ("/dev/", "/proc/", "/sys/")
POWERCTL = "init's powerctl"
WAIT_S = 5  # COMMAND_RETRY_TIMEOUT


def _in_image(path: str) -> bool:
    """Programs and libraries come into being on first use, so nothing may take their place."""
    return normal(path) == "/init" or normal(path).startswith(("/system/", "/vendor/", "/sbin/"))


class Builtins:
    def __init__(self, init: Init) -> None:
        self.init, self.fs, self.services = init, init.kernel.fs, init.services

    def run(self, thread: Thread, command: Statement, cause: str) -> Body[None]:
        """Raises OSError or ValueError if the command fails."""
        init = self.init
        match command.words:
            case ["start" | "stop" | "restart" as verb, name, *_]:
                yield from self.control(thread, verb, name, cause)
            case ["class_start", name, *_]:
                for entry in self.services.of_class(name):
                    if not entry.disabled:
                        yield from self.services.start(thread, entry)
            case ["class_stop" | "class_reset" as verb, name, *_]:
                for entry in self.services.of_class(name):
                    self.services.stop(entry, cause, reset=verb == "class_reset")
            case ["trigger", event, *_]:
                init.actions.fire(event)
            case ["import", *_]:
                init.import_file(command.where)
            case ["wait", path, *rest] if not self._exists(path):
                seconds = int(rest[0]) if rest and rest[0].isdecimal() else WAIT_S
                init.waiting = command
                yield thread.sleep(seconds * SECOND)
                init.waiting = None
                init.kernel.recorder.note(
                    f"{command.where}: init waited {seconds} s for {path}, which nothing creates."
                )
            case _:
                self._system(command.words)
                self._files(command.words)

    def control(self, thread: Thread, verb: str, name: str, cause: str) -> Body[None]:
        """`start`, `stop` and `restart`, from a command or a `ctl.` property."""
        name, _, arguments = name.partition(":") if cause == "ctl.start" else (name, "", "")
        entry = self.services.by_name.get(name)
        if entry is None:
            self.init.complain(f"no such service '{name}'")
        elif verb == "start":
            yield from self.services.start(thread, entry, arguments.split())
        elif verb == "stop":
            self.services.stop(entry, cause)
        else:
            yield from self.services.restart(thread, entry, cause)

    def _system(self, words: tuple[str, ...]) -> None:
        init = self.init
        match words:
            case ["setprop", name, value, *_]:
                value = self._expanded(value)
                if refusal := init.properties.refusal(name, value):
                    raise ValueError(refusal)
                init.properties.store(name, value)
            case ["load_persist_props", *_]:
                init.property_files.load_persistent()
            case ["export", name, value, *_]:
                init.environ[name] = value
            case ["mount", _, _, "/system", *_]:
                init.system_mounted = True
            case ["mount_all", *_]:
                init.system_mounted = True
                init.properties.store("ro.crypto.state", "unencrypted")
                init.actions.fire("nonencrypted")
            case ["powerctl", order, *_]:
                self._power(self._expanded(order))

    def _files(self, words: tuple[str, ...]) -> None:
        fs = self.fs
        match words:
            case ["write" | "mkdir", path, *_] | ["copy", _, path, *_] if _in_image(path):
                raise ValueError("Read-only file system")
            case ["write", path, value, *_]:
                self._write(normal(path), self._expanded(value))
            case ["copy", source, path, *_] if not path.startswith(KERNEL_FILES):
                inode = fs.open(source, None)
                fs.rewrite(path, inode.size, inode.content, 0o660)
            case ["mkdir", path, *rest]:
                path, mode = normal(path), octal(rest[0]) or 0 if rest else 0o755
                if path not in fs.inodes:
                    fs.mkdir(path)
                fs.chmod(path, mode)
                fs.chown(path, *self._owners(rest[1:3]))
            case ["chown", *owners, path] if len(owners) <= 2 and not path.startswith(KERNEL_FILES):
                fs.chown(path, *self._owners(owners))
            case ["chmod", text, path, *_] if not path.startswith(KERNEL_FILES):
                if (wanted := octal(text)) is not None:
                    fs.chmod(path, wanted)
            case ["rm" | "rmdir" as verb, path, *_] if fs.stat(path).is_dir == (verb == "rmdir"):
                fs.unlink(path)

    def _write(self, path: str, text: str) -> None:
        try:
            served = self.fs.write_control(path, text)
        except ValueError as error:
            self.init.kernel.recorder.note(f"The kernel refused init's write to {path}: {error}.")
            raise
        if not served and not path.startswith(KERNEL_FILES):
            self.fs.stat(path.rpartition("/")[0])
            self.fs.rewrite(path, len(text.encode()), text.encode(), 0o600)

    def _power(self, order: str) -> None:
        verb, _, target = order.partition(",")
        if verb not in ("shutdown", "reboot"):
            raise ValueError(f"unrecognized command '{order}'")
        if verb == "reboot" and target not in ("recovery", "bootloader"):
            self.init.reboot(POWERCTL)
        else:
            went = "shut the phone down" if verb == "shutdown" else f"rebooted to {target}"
            self.init.kernel.halt(f"{POWERCTL} {went}")

    def _owners(self, names: list[str]) -> tuple[int | None, int | None]:
        numbers = [decode_id(name, self.init.dialect) for name in names] + [NO_ID, NO_ID]
        uid, gid = (None if number == NO_ID else number for number in numbers[:2])
        return uid, gid

    def _exists(self, path: str) -> bool:
        return path.startswith((*KERNEL_FILES, "/system/")) or normal(path) in self.fs.inodes

    def _expanded(self, text: str) -> str:
        return expand(text, self.init.dialect, self.init.properties.get)
