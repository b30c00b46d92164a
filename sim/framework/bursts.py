"""An app's recurring work, such as frames or decoding, on a thread of its own.

It stays off the main thread because a real burst is many short messages, between which a tap or a
pause gets through.
"""

from __future__ import annotations

from typing import TYPE_CHECKING

from sim.kernel import loader
from sim.kernel.loader import WorkingSet
from sim.kernel.task import Body, Thread
from sim.spec.components import Burst

if TYPE_CHECKING:
    from sim.framework.activity_thread import ActivityThread

SLICE, MOST_SLICES = 300_000_000, 1000  # cycles; shorter ones would cost more events


class Bursts:
    def __init__(self, app: ActivityThread, name: str, work: Burst) -> None:
        self.app, self.name, self.work = app, name, work
        self.thread: Thread | None = None
        self._code: WorkingSet = []
        self._wanted = False
        self._working = False

    def start(self, thread: Thread, code: WorkingSet) -> Body[None]:
        self._wanted, self._code = True, code
        if self.thread is None:
            self.thread = yield from loader.create_thread(thread, self.name)
        if not self.thread.busy:
            self.thread.start(self.app.guarded(self.thread, self._run(self.thread)))

    def stop(self) -> None:
        """A burst under way ends with its slice, so that no fault or collection is cut short."""
        self._wanted = False
        if self.thread and not self._working:
            self.thread.stop()

    def _run(self, thread: Thread) -> Body[None]:
        app, work = self.app, self.work
        slices = min(MOST_SLICES, work.cycles // SLICE + 1)
        while self._wanted:
            yield thread.sleep(work.every)
            self._working = True
            yield from app.touch(thread, self._code)
            cycles = app.varied(work.cycles) / slices
            for _ in range(slices):
                if self._wanted:
                    yield from app.vm.run(thread, cycles, 0, work.garbage // slices)
            self._working = False
