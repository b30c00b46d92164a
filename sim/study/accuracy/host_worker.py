"""A real process that maps, touches, forks and exits on command. Linux only; see `host`.

Run as a script. Its arguments are the pipe for answers, then one pipe of commands for each process
that may come to exist. It ends when its pipe is closed.
"""

import ctypes
import json
import mmap
import os
import signal
import sys
from typing import Any

PAGE = 4096
ALIGNMENT = 16 * PAGE  # the kernel maps file pages around a fault in aligned windows of this size
MAP_FIXED, MADV_NOHUGEPAGE = 0x10, 15


def map_region(size: int, path: str | None) -> int:
    """Inaccessible guards on both sides keep the kernel from merging it with a neighbour."""
    libc = ctypes.CDLL(None)
    libc.mmap.restype = pointer = ctypes.c_void_p
    libc.mmap.argtypes = [pointer, ctypes.c_size_t, *[ctypes.c_int] * 3, ctypes.c_long]
    anonymous = mmap.MAP_PRIVATE | mmap.MAP_ANONYMOUS
    guarded: int = libc.mmap(None, size + 3 * ALIGNMENT, 0, anonymous, -1, 0)
    start = (guarded // ALIGNMENT + 1) * ALIGNMENT
    flags, file = (mmap.MAP_PRIVATE, os.open(path, os.O_RDONLY)) if path else (anonymous, -1)
    libc.mmap(start, size, mmap.PROT_READ | mmap.PROT_WRITE, flags | MAP_FIXED, file, 0)
    libc.madvise(pointer(start), ctypes.c_size_t(size), MADV_NOHUGEPAGE)
    return start


def touch(start: int, size: int, write: bool) -> None:
    for address in range(start, start + size, PAGE):
        if write:
            ctypes.memset(address, 1, 1)
        else:
            ctypes.string_at(address, 1)


def serve(answers: int, pipes: list[int]) -> None:
    signal.signal(signal.SIGCHLD, signal.SIG_IGN)
    own = pipes[0]
    while line := os.read(own, 4096):
        command: list[Any] = json.loads(line)
        answer = 0
        match command:
            case ["mmap", size, path]:
                answer = map_region(size, path)
            case ["touch", start, size, write]:
                touch(start, size, write)
            case ["fork", number]:
                if os.fork():
                    continue
                own, answer = pipes[number], os.getpid()
        os.write(answers, b"%d\n" % answer)


if __name__ == "__main__":
    serve(int(sys.argv[1]), [int(pipe) for pipe in sys.argv[2:]])
