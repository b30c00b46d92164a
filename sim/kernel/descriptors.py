"""Open files and each process's table of descriptors, as far as passing them on needs.

Left out: inheritance through fork, and the descriptors of files that are only read or mapped.
"""

from collections.abc import Callable
from itertools import count

FIRST = 3  # after the standard streams
MOST = 1024  # RLIMIT_NOFILE


class OpenFile:
    """A struct file. `release` runs when the last descriptor or other holder lets go."""

    def __init__(self, target: object, release: Callable[[], None] | None = None) -> None:
        self.target, self._release = target, release
        self.holders = 0

    def get(self) -> None:
        self.holders += 1

    def put(self) -> None:
        self.holders -= 1
        if not self.holders and self._release:
            self._release()


class Descriptors(dict[int, OpenFile]):
    @property
    def room(self) -> int:
        return MOST - FIRST - len(self)

    def install(self, file: OpenFile) -> int | None:
        """The lowest free number, or None for EMFILE."""
        if not self.room:
            return None
        number = next(n for n in count(FIRST) if n not in self)
        self[number] = file
        file.get()
        return number

    def close(self, number: int) -> None:
        self.pop(number).put()

    def close_all(self) -> None:
        for number in list(self):
            self.close(number)
