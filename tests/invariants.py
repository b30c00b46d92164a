"""Recounts a kernel's pages from its structures, without trusting its counters."""


def check_pages(kernel):
    zone, reclaim = kernel.memory.zone, kernel.memory.reclaim
    spaces = [process.space for process in kernel.processes.values()]
    mappings = [mapping for space in spaces for mapping in space.mappings.values()]

    assert zone.free >= 0
    assert zone.free + sum(zone.kernel.values()) + zone.anon + zone.cache == zone.total
    assert zone.kernel.get("page_tables", 0) == sum(space.tables.bit_count() for space in spaces)
    assert zone.kernel.get("binder", 0) == sum(mapping.kernel_owned for mapping in mappings)

    inherited = {}
    for mapping in mappings:
        anon = mapping.private
        for generation, pages in mapping.inherited.items():
            assert not anon & pages
            anon |= pages
            inherited[generation] = inherited.get(generation, 0) | pages
        assert anon == mapping.anon and not anon & mapping.cached
        assert not mapping.cached or mapping.cached & mapping.cache.resident == mapping.cached
    private = sum((mapping.private ^ mapping.swapped).bit_count() for mapping in mappings)
    assert zone.anon == private + sum(pages.bit_count() for pages in inherited.values())

    swap = kernel.memory.swap
    assert swap.used == sum(mapping.swapped.bit_count() for mapping in mappings)
    assert zone.kernel.get("compressed_swap", 0) == swap.pool_for(swap.used)

    listed = {}
    for lru in reclaim.active, reclaim.inactive:
        assert lru.size == sum(pages.bit_count() for _, pages in lru)
        for cache, pages in lru:
            assert not listed.get(cache, 0) & pages
            listed[cache] = listed.get(cache, 0) | pages
    files = kernel.fs.caches.values()
    assert listed == {cache: cache.resident for cache in files if cache.resident}
    assert zone.cache - zone.shmem == sum((c.resident | c.locked).bit_count() for c in files)
