"""Memory the slow and obvious way: an object for every page, and an entry for each use of it."""

from collections import Counter
from dataclasses import dataclass, field
from fractions import Fraction

READ_AROUND = 32


@dataclass(eq=False)
class Page:
    anonymous: bool


@dataclass
class Area:
    start: int
    size: int
    file: str | None
    entries: dict = field(default_factory=dict)
    written: bool = False


class NaiveMemory:
    def __init__(self, file_sizes):
        self.file_sizes = file_sizes
        self.cache = {}  # (file, index) -> Page
        self.areas = {}  # process -> name -> Area
        self.tables = {}  # process -> the 2 MiB regions that have a page table

    def spawn(self, process):
        self.areas[process], self.tables[process] = {}, set()

    def map(self, process, name, start, size, file):
        self.areas[process][name] = Area(start, size, file)

    def touch(self, process, name, indices, write):
        area = self.areas[process][name]
        for index in sorted(indices):
            self.tables[process].add((area.start + index) // 512)
            page = area.entries.get(index)
            if page is None:
                page = self._file_page(area.file, index) if area.file else Page(True)
            if write and (not page.anonymous or self._shared(page)):
                page = Page(True)
            area.entries[index] = page
            area.written |= page.anonymous

    def fork(self, parent, child):
        self.spawn(child)
        for name, area in self.areas[parent].items():
            entries = dict(area.entries) if area.written else {}
            self.areas[child][name] = Area(area.start, area.size, area.file, entries, area.written)
            if area.written:
                covered = {page // 512 for page in range(area.start, area.start + area.size)}
                self.tables[child] |= covered & self.tables[parent]

    def discard(self, process, name, indices):
        for index in indices:
            self.areas[process][name].entries.pop(index, None)

    def exit(self, process):
        del self.areas[process], self.tables[process]

    def evict(self, file, index):
        page = self.cache.pop((file, index))
        for area in self._all_areas():
            if area.entries.get(index) is page:
                del area.entries[index]

    def map_counts(self):
        return Counter(page for area in self._all_areas() for page in area.entries.values())

    def usage(self, process, name, counts):
        """In pages: shared clean, shared dirty, private clean, private dirty, and exact PSS."""
        pages = self.areas[process][name].entries.values()
        kinds = Counter((counts[page] > 1, page.anonymous) for page in pages)
        pss = sum(Fraction(n, users) for users, n in Counter(counts[p] for p in pages).items())
        return kinds[True, False], kinds[True, True], kinds[False, False], kinds[False, True], pss

    def _file_page(self, file, index):
        if (file, index) not in self.cache:
            first = max(0, index - READ_AROUND // 2)
            for near in range(first, min(first + READ_AROUND, self.file_sizes[file])):
                self.cache.setdefault((file, near), Page(False))
        return self.cache[file, index]

    def _shared(self, page):
        return sum(page in area.entries.values() for area in self._all_areas()) > 1

    def _all_areas(self):
        return [area for areas in self.areas.values() for area in areas.values()]
