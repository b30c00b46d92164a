"""How large a heap is and may become (vm/alloc/HeapSource.c): arithmetic, with no pages or time.

Left out: fragmentation, so a request fits whenever its bytes do.
"""

from __future__ import annotations

from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace

from sim.spec.dalvik import Collector
from sim.spec.units import GB, KB, MB, SIZE

UTILISATION_MAX = 1024
EXTERNAL_UTILISATION = 820
CONCURRENT_START = 128 * KB  # before the limit
GRANULE = 64 * KB  # by which dlmalloc grows a space
NEVER = 1 << 62


def configured(
    rules: Collector, getprop: Callable[[str], str], note: Callable[[str], None]
) -> tuple[Collector, int]:
    """The rules after the dalvik.vm properties, and an app's limit."""

    def size(name: str, default: int, least: int) -> int:
        text = getprop(f"dalvik.vm.{name}")
        with suppress(ValueError):
            if least <= (value := SIZE.parse(text)) <= GB:
                return value
        if text:
            note(f"dalvik.vm.{name}={text} was ignored: it must be {SIZE.format(least)} to 1GB.")
        return default

    def utilisation() -> int:
        text = getprop(name := "dalvik.vm.heaptargetutilization")
        with suppress(ValueError):
            if 0.1 <= float(text) <= 0.9:
                return int(float(text) * UTILISATION_MAX)
        if text:
            note(f"{name}={text} was ignored: it must be 0.1 to 0.9.")
        return rules.utilisation

    rules = replace(rules, maximum=size("heapsize", rules.maximum, 2 * MB))
    if not rules.properties:
        return rules, rules.maximum
    rules = replace(rules, utilisation=utilisation())
    max_free = size("heapmaxfree", rules.max_free, CONCURRENT_START)
    rules = replace(
        rules,
        start=size("heapstartsize", rules.start, MB),
        min_free=min(size("heapminfree", rules.min_free, CONCURRENT_START), max_free),
        max_free=max_free,
    )
    return rules, min(size("heapgrowthlimit", rules.maximum, 2 * MB), rules.maximum)


class HeapSource:
    """Sizes are in bytes, and of the active heap unless they say `old`."""

    def __init__(self, rules: Collector, maximum: int) -> None:
        self.rules, self.maximum = rules, maximum  # of all heaps and external bytes together
        self.utilisation, self.minimum = rules.utilisation, 0
        self.old_allocated = self.old_footprint = 0
        self.allocated = 0
        self.limit = self.ideal = min(rules.start, maximum)  # passing `limit` takes the slow path
        self.footprint = self.limit // 2
        self.concurrent_start = NEVER
        self.external = self.external_limit = 0

    @property
    def total_allocated(self) -> int:
        return self.old_allocated + self.allocated

    @property
    def total_footprint(self) -> int:
        return self.old_footprint + self.footprint

    def add(self, size: int) -> None:
        self.allocated += size
        if self.allocated > self.footprint:
            self.footprint = min(_granules(self.allocated), max(self.limit, self.allocated))

    def split(self, footprint: int) -> None:
        """Freeze the active heap at `footprint`, and open an empty one."""
        self.old_allocated += self.allocated
        self.old_footprint += footprint
        self.limit = max(0, min(self.rules.min_free, self.maximum - self.old_footprint))
        self.allocated, self.footprint = 0, self.limit // 2
        self.concurrent_start = self.limit - CONCURRENT_START

    def target(self, live: int, utilisation: int) -> int:
        wanted = live // utilisation * UTILISATION_MAX
        return min(max(wanted, live + self.rules.min_free), live + self.rules.max_free)

    def resize(self) -> int:
        """After a collection. Returns the ideal size as it was before the maximum clamped it."""
        wanted = self.target(self.allocated + self.external, self.utilisation) + self.old_footprint
        self._set_ideal(wanted)
        roomy = self.limit >= 2 * CONCURRENT_START
        self.concurrent_start = self.limit - CONCURRENT_START if roomy else NEVER
        return wanted

    def grow(self, size: int) -> bool:
        """Make room for just this request, if the maximum allows."""
        wanted = self.old_footprint + self.external + self.allocated + size
        if wanted <= self.maximum:
            self._set_ideal(wanted)
        return wanted <= self.maximum

    def shrink(self, top: int) -> None:
        self.footprint = min(self.footprint, _granules(top))

    def external_fits(self, size: int) -> bool:
        """The heap's footprint counts in full, however little of it is in use."""
        taken = self.old_footprint + max(self.limit, self.footprint) + self.external
        return taken + size <= self.maximum

    def add_external(self, size: int) -> None:
        self.external += size
        if self.external > self.external_limit:
            self.external_limit = self.target(self.external, EXTERNAL_UTILISATION)

    def free_external(self, size: int) -> None:
        before, self.external = self.external, self.external - size
        lowered = max(self.target(self.external, EXTERNAL_UTILISATION), before)
        self.external_limit = min(self.external_limit, lowered)

    def _set_ideal(self, wanted: int) -> None:
        self.ideal = min(max(wanted, self.minimum), self.maximum)
        self.limit = max(0, self.ideal - self.old_footprint - self.external)


def _granules(size: int) -> int:
    return -(-size // GRANULE) * GRANULE
