"""An LRU list, kept as runs: pages of one file or mapping that arrived together."""

from collections import deque
from collections.abc import Iterator
from typing import Generic, TypeVar

from sim.kernel.memory.pageset import lowest

Owner = TypeVar("Owner")


class LruList(Generic[Owner]):
    def __init__(self) -> None:
        self.runs: deque[tuple[Owner, int]] = deque()  # oldest first
        self.size = 0
        self.pending = 0  # pages that reclaim is due to scan, saved up until they make a batch

    def __iter__(self) -> Iterator[tuple[Owner, int]]:
        return iter(self.runs)

    def add(self, owner: Owner, pages: int) -> None:
        self.size += pages.bit_count()
        runs = self.runs
        if runs and runs[-1][0] is owner:
            runs[-1] = owner, runs[-1][1] | pages
        else:
            runs.append((owner, pages))

    def take_oldest(self, count: int) -> list[tuple[Owner, int]]:
        runs, taken = self.runs, []
        count = min(count, self.size)
        self.size -= count
        while count:
            run = owner, pages = runs.popleft()
            held = pages.bit_count()
            if held > count:
                part = lowest(pages, count)
                runs.appendleft((owner, pages ^ part))
                taken.append((owner, part))
                break
            taken.append(run)
            count -= held
        return taken

    def remove(self, owner: Owner, pages: int) -> int:
        """Take out those of `pages` that are on this list, and return them."""
        removed = 0
        for other, held in self.runs:
            if other is owner:
                removed |= held & pages
        if removed:
            left = ((o, p & ~removed if o is owner else p) for o, p in self.runs)
            self.runs = deque(run for run in left if run[1])
            self.size -= removed.bit_count()
        return removed
