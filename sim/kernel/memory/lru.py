"""An LRU list of page-cache pages, kept as runs: pages of one file that arrived together."""

from collections import deque
from collections.abc import Iterator

from sim.kernel.memory.objects import PageCache
from sim.kernel.memory.pageset import lowest

Run = tuple[PageCache, int]


class LruList:
    def __init__(self) -> None:
        self.runs: deque[Run] = deque()  # oldest first
        self.size = 0
        self.pending = 0  # pages that reclaim is due to scan, saved up until they make a batch

    def __iter__(self) -> Iterator[Run]:
        return iter(self.runs)

    def add(self, cache: PageCache, pages: int) -> None:
        self.size += pages.bit_count()
        runs = self.runs
        if runs and runs[-1][0] is cache:
            runs[-1] = cache, runs[-1][1] | pages
        else:
            runs.append((cache, pages))

    def take_oldest(self, count: int) -> list[Run]:
        runs, taken = self.runs, []
        count = min(count, self.size)
        self.size -= count
        while count:
            run = cache, pages = runs.popleft()
            held = pages.bit_count()
            if held > count:
                part = lowest(pages, count)
                runs.appendleft((cache, pages ^ part))
                taken.append((cache, part))
                break
            taken.append(run)
            count -= held
        return taken

    def remove(self, cache: PageCache, pages: int) -> int:
        """Take out those of `pages` that are on this list, and return them."""
        removed = 0
        for owner, held in self.runs:
            if owner is cache:
                removed |= held & pages
        if removed:
            left = ((c, p & ~removed if c is cache else p) for c, p in self.runs)
            self.runs = deque(run for run in left if run[1])
            self.size -= removed.bit_count()
        return removed
