"""A process's mappings and page tables: the bookkeeping, with no waiting and no free list.

A mapping's page sets count pages from the start of its object, so those of all of a file's
mappers line up. Left out: protections, splitting and merging of mappings, and shared mappings of
ordinary files.
"""

from __future__ import annotations

from sim.kernel.memory.objects import Generation, PageCache
from sim.kernel.memory.pageset import first, span

TABLE_SPAN = 512  # ARM Linux: one page of entries for each 2 MiB of addresses
MMAP_BASE = 0x40000000 >> 12


class Mapping:
    __slots__ = (
        "anon", "cache", "cached", "dirty", "inherited", "kernel_owned", "listed", "misses", "name",
        "offset", "private", "shared", "size", "space", "start", "swapped", "tabled", "written",
        "young",
    )  # fmt: skip

    def __init__(
        self,
        space: AddressSpace,
        name: str,
        start: int,
        size: int,
        cache: PageCache | None,
        offset: int,
    ) -> None:
        self.space, self.name, self.start, self.size = space, name, start, size
        self.cache, self.offset = cache, offset
        self.shared = cache is not None and cache.shmem  # writes reach the object
        self.cached = 0  # entries that point into `cache`
        self.dirty = 0  # those of them that were written through
        self.private = 0  # anonymous pages that are this mapping's alone, and writable
        self.inherited: dict[Generation, int] = {}  # anonymous pages from before a fork
        self.anon = 0  # private and inherited together
        self.swapped = 0  # those of `private` that are in swap
        self.listed = self.young = 0  # with swap: on its LRU list, and used since its last scan
        self.kernel_owned = 0  # a count of pages that a driver has put here
        self.written = False  # it has an anon_vma, so fork copies its entries
        self.tabled = 0  # pages known to have a page table
        self.misses = 0  # read-around's count of misses over hits

    @property
    def end(self) -> int:
        return self.start + self.size

    @property
    def rss(self) -> int:
        return (self.cached | self.anon ^ self.swapped).bit_count() + self.kernel_owned

    def tables_for(self, pages: int) -> tuple[int, int]:
        """The page tables that `pages` need, and all of this mapping's pages that those cover."""
        shift = self.start - self.offset
        tables = covered = 0
        while pages:
            table = (first(pages) + shift) // TABLE_SPAN
            low = max(0, table * TABLE_SPAN - shift)
            window = span(low, (table + 1) * TABLE_SPAN - shift - low)
            tables |= 1 << table
            covered |= window
            pages ^= pages & window
        return tables, covered

    def exclusive(self, pages: int) -> int:
        """Those of `pages` that are inherited but that every other owner has let go."""
        found = 0
        for generation, held in self.inherited.items():
            if held & pages:
                found |= generation.only_in(self, held & pages)
        return found

    def disinherit(self, pages: int) -> None:
        for generation, held in list(self.inherited.items()):
            if not held & pages:
                continue
            if held & pages != held:
                self.inherited[generation] = held & ~pages
                continue
            del self.inherited[generation]
            generation.owners.remove(self)
            if len(generation.owners) == 1:  # nothing is shared any more
                last = generation.owners.pop()
                last.private |= last.inherited.pop(generation)

    def map_cached(self, pages: int) -> None:
        assert self.cache
        if not self.cached and self not in self.cache.mappers:
            self.cache.mappers.append(self)
        self.cached |= pages

    def zap(self, pages: int) -> int:
        """Clear the entries for `pages`. Returns how many anonymous pages that frees."""
        if self.cached:
            self.cached &= ~pages
            self.dirty &= ~pages
        if not self.anon & pages:
            return 0
        freed = (self.private ^ self.swapped) & pages
        if self.inherited:
            freed |= self.exclusive(pages)
            self.disinherit(pages)
        self.private &= ~pages
        self.swapped &= ~pages
        self.anon &= ~pages
        return freed.bit_count()

    def forked(self, space: AddressSpace) -> Mapping:
        """The child's twin. Entries are copied only if the mapping was ever privately written."""
        child = Mapping(space, self.name, self.start, self.size, self.cache, self.offset)
        if not self.written:
            return child
        if resident := self.private ^ self.swapped:
            self.inherited[Generation([self])] = resident
        # Pages in swap are not shared: each side gets a slot of its own.
        self.private = child.private = child.swapped = self.swapped
        for generation in self.inherited:
            generation.owners.append(child)
        child.inherited, child.anon, child.written = self.inherited.copy(), self.anon, True
        child.tabled = self.tabled
        if self.cached:
            child.map_cached(self.cached)
        return child


class AddressSpace:
    def __init__(self) -> None:
        self.mappings: dict[int, Mapping] = {}  # by first page, oldest first
        self.tables = 0  # bit n: the nth 2 MiB has a page table
        self._by_name: dict[str, Mapping] = {}
        self._next_free = MMAP_BASE

    @property
    def size(self) -> int:
        return sum(mapping.size for mapping in self.mappings.values())

    @property
    def rss(self) -> int:
        return sum([mapping.rss for mapping in self.mappings.values()])

    @property
    def swapped(self) -> int:
        return sum([mapping.swapped.bit_count() for mapping in self.mappings.values()])

    @property
    def has_pages(self) -> bool:
        return any(mapping.rss for mapping in self.mappings.values())

    def find(self, name: str) -> Mapping | None:
        """The oldest mapping of that name."""
        return self._by_name.get(name)

    def twin(self, mapping: Mapping) -> Mapping:
        """This space's copy of a mapping that it inherited through fork."""
        return self.mappings[mapping.start]

    def map(
        self,
        name: str,
        size: int,
        cache: PageCache | None = None,
        offset: int = 0,
        start: int | None = None,
    ) -> Mapping:
        """mmap. Sizes and addresses are in pages."""
        size = max(size, 1)
        if start is None:
            start, self._next_free = self._next_free, self._next_free + size
        while start in self.mappings:  # only a space too large for 32 bits gets here
            start += 1
        mapping = self.mappings[start] = Mapping(self, name, start, size, cache, offset)
        self._by_name.setdefault(name, mapping)
        return mapping

    def remove(self, mapping: Mapping) -> None:
        """Forget a mapping whose entries have been cleared."""
        del self.mappings[mapping.start]
        if self._by_name.get(mapping.name) is mapping:
            del self._by_name[mapping.name]
            if namesakes := [m for m in self.mappings.values() if m.name == mapping.name]:
                self._by_name[mapping.name] = namesakes[0]
        if mapping.end == self._next_free:
            self._next_free = mapping.start
        if mapping.cache and mapping in mapping.cache.mappers:
            mapping.cache.mappers.remove(mapping)

    def abandon(self) -> list[Mapping]:
        """All of its mappings, for an exit to remove. No name finds one any more."""
        self._by_name.clear()
        return list(self.mappings.values())

    def highest_gap(self, size: int, top: int, alignment: int) -> int:
        """An aligned start for `size` pages, under all that lies between mmap's area and `top`."""
        starts = (start for start in self.mappings if self._next_free <= start < top)
        return (min(starts, default=top) - size) // alignment * alignment

    def tables_to_copy(self) -> int:
        return self._inherited_tables().bit_count()

    def fork(self) -> AddressSpace:
        child = AddressSpace()
        child.tables, child._next_free = self._inherited_tables(), self._next_free
        for start, mapping in self.mappings.items():
            if not mapping.kernel_owned:  # binder's buffer is marked VM_DONTCOPY
                twin = child.mappings[start] = mapping.forked(child)
                child._by_name.setdefault(twin.name, twin)
        return child

    def _inherited_tables(self) -> int:
        """Fork copies every table that exists under a written mapping."""
        wanted = 0
        for mapping in self.mappings.values():
            if mapping.written:
                low = mapping.start // TABLE_SPAN
                wanted |= (2 << (mapping.start + mapping.size - 1) // TABLE_SPAN) - (1 << low)
        return wanted & self.tables
