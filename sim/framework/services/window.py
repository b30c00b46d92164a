"""Window surfaces: the memory that SurfaceFlinger gives each visible window.

A phone with a pmem pool draws from that alone, and when it is full the window manager has apps
killed (reclaimSomeSurfaceMemoryLocked). Only a phone without one falls back to ashmem, which comes
out of Linux's RAM (VRamHeap.cpp, and gralloc later). Left out: composition, starting windows,
dialogs, the wallpaper and the keyboard, and GPU memory.
"""

from __future__ import annotations

from dataclasses import dataclass
from functools import partial
from typing import TYPE_CHECKING

from sim.kernel.binder.objects import Call, Parcel
from sim.kernel.memory.address_space import Mapping
from sim.kernel.memory.pageset import span
from sim.kernel.pmem import Block
from sim.kernel.task import Body, Process, Thread
from sim.spec.units import PAGE, PAGE_KB

if TYPE_CHECKING:
    from sim.framework.activity_thread import ActivityThread
    from sim.framework.system_server import SystemServer

ASHMEM_NAME = "/dev/ashmem/surface"


def install(server: SystemServer) -> None:
    manager = server.add(WindowManager(server))
    server.provide("window", manager.on_transact)
    server.on_ready.append(manager.add_status_bar)
    server.app_observers.append(manager.follow)


@dataclass
class Surface:
    """It has a block of pmem, or else ashmem that both sides map."""

    block: Block | None = None
    server_side: Mapping | None = None
    client_side: Mapping | None = None


class WindowManager:
    def __init__(self, server: SystemServer) -> None:
        self.server, self.kernel = server, server.kernel
        self.surfaces: dict[Process, Surface] = {}  # system_server's is the status bar
        self._serve = server.services["window"].handler
        self._watched: set[Process] = set()
        server.process.on_exit.append(self._stop)

    def add_status_bar(self, thread: Thread) -> Body[None]:
        profile = self.kernel.profile
        size = profile.surfaces.status_bar(profile.screen)
        yield from self._create(thread, self.server.process, "StatusBar", size)

    def on_transact(self, thread: Thread, call: Call) -> Body[Parcel | None]:
        client, profile = self.kernel.processes.get(call.sender_pid), self.kernel.profile
        is_app = client in self.server.runtime.app_threads
        if call.method == "relayout" and client and is_app and client not in self.surfaces:
            yield from self._create(
                thread, client, client.name, profile.surfaces.window(profile.screen)
            )
        return (yield from self._serve(thread, call))

    def follow(self, app: ActivityThread, thread: Thread, stage: str) -> Body[None]:
        """The app's side: it maps and draws in its surface, and gives it up once hidden."""
        process, ashmem = thread.process, self.kernel.ashmem
        surface = self.surfaces.get(process)
        if surface and stage in ("stopped", "destroyed"):
            if surface.client_side:
                ashmem.unmap(process, surface.client_side)
            self._destroy(process)
        elif surface and stage == "resumed" and surface.server_side and not surface.client_side:
            region = ashmem.behind(surface.server_side)
            assert region
            mapping = surface.client_side = ashmem.map_region(process, region)
            yield from self.kernel.memory.touch(thread, mapping, span(0, mapping.size), write=True)

    def _create(self, thread: Thread, client: Process, name: str, size: int) -> Body[None]:
        kernel, surface = self.kernel, Surface()
        if kernel.pmem.size:
            while client.alive and not (block := kernel.pmem.allocate(size, name)):
                yield self._kill_for_memory(thread, client, size).exited
            if not client.alive:
                return
            surface.block = block
            thread.owed += size * kernel.costs.page_copy  # it is cleared
        else:
            surface.server_side = kernel.ashmem.create_mapped(
                self.server.process, ASHMEM_NAME, size * PAGE
            )
            yield from kernel.memory.touch(thread, surface.server_side, span(0, size), write=True)
        self.surfaces[client] = surface
        if not client.alive:  # it died while the pages were found
            self._destroy(client)
        elif client not in self._watched:
            self._watched.add(client)
            client.on_exit.append(partial(self._died, client))

    def _kill_for_memory(self, thread: Thread, client: Process, size: int) -> Process:
        """One at a time: the worst-ranked app with a window. Android kills all of that rank."""
        kernel = self.kernel
        kernel.log(thread, "I", "WindowManager", "Out of memory for surface!  Looking for leaks...")
        others = [process for process in self.surfaces if process is not self.server.process]
        victim = max(others, key=lambda p: (not p.alive, p.oom_adj), default=client)
        reason = (
            f"the window of {client.name} needed {size * PAGE_KB} kB of pmem, and "
            f"{kernel.pmem.used * PAGE_KB} of {kernel.pmem.size * PAGE_KB} kB were in use"
        )
        kernel.kill(victim, "am", reason)
        return victim

    def _destroy(self, client: Process) -> None:
        surface = self.surfaces.pop(client, None)
        if surface and surface.block:
            self.kernel.pmem.free(surface.block)
        if surface and surface.server_side:
            self.kernel.ashmem.unmap(self.server.process, surface.server_side)

    def _died(self, client: Process) -> None:
        self._watched.discard(client)
        self._destroy(client)

    def _stop(self) -> None:
        for client in list(self.surfaces):
            self._destroy(client)
