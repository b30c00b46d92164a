"""An app's purgeable cache (MemoryFile, or bitmaps decoded with inPurgeable).

It is pinned while the activity is on screen, and unpinned once that has stopped. If the kernel has
purged it by the time the user returns, the app pays to fill it again.
"""

from __future__ import annotations

from typing import TYPE_CHECKING

from sim.kernel.memory.pageset import span
from sim.kernel.task import Body, Thread

if TYPE_CHECKING:
    from sim.framework.activity_thread import ActivityThread
    from sim.framework.system_server import SystemServer

NAME = "/dev/ashmem/purgeable"


def install(server: SystemServer) -> None:
    server.app_observers.append(_follow)


def _follow(app: ActivityThread, thread: Thread, stage: str) -> Body[None]:
    cache = app.package.app.purgeable
    if cache is None:
        return
    ashmem, mapping = app.kernel.ashmem, thread.process.space.find(NAME)
    region = ashmem.behind(mapping) if mapping else None
    if stage == "resumed" and (region is None or ashmem.pin(region, 0, region.cache.size)):
        mapping = mapping or ashmem.create_mapped(thread.process, NAME, cache.size)
        yield from app.kernel.memory.touch(thread, mapping, span(0, mapping.size), write=True)
        thread.owed += cache.cycles
    elif stage in ("stopped", "destroyed") and region:
        ashmem.unpin(region, 0, region.cache.size)
