"""One Dalvik VM: its heaps, its class metadata and the boot code that it has mapped."""

from __future__ import annotations

from copy import copy
from random import Random

from sim.dalvik.heap import Heap, OutOfMemoryError
from sim.dalvik.malloc import NativeHeap
from sim.kernel import loader
from sim.kernel.loader import WorkingSet
from sim.kernel.memory import pageset
from sim.kernel.memory.address_space import Mapping
from sim.kernel.task import Body, Process, Thread
from sim.spec.image import Daemon
from sim.spec.units import KB, PAGE, pages

LINEAR_ALLOC_START = 4100
# A child writes to some of what it inherits: locks, static fields, malloc's free lists and
# libraries' globals. Assumed; an idle Nexus One app has about 1.2 MB private dirty in all.
INHERITED_WRITES = 0.1


class Abort(Exception):
    """dvmAbort: the VM cannot go on."""


class Vm:
    def __init__(
        self, process: Process, heap_limit: int, code: list[tuple[Mapping, float]]
    ) -> None:
        profile = process.kernel.profile
        self.kernel, self.process = process.kernel, process
        self.rules, self.costs = profile.release.dalvik, profile.costs.dalvik
        self.code = code  # with the share of each that an app uses
        self.heap = Heap(process, heap_limit)
        brk = process.space.find("[heap]")
        assert brk
        self.native = NativeHeap(brk)
        self.linear_alloc = process.space.map("dalvik-LinearAlloc", pages(self.rules.linear_alloc))
        self.linear_used = LINEAR_ALLOC_START

    @classmethod
    def create(cls, thread: Thread, path: str, heap_limit: int) -> Body[Vm]:
        """Start app_process from nothing: link its libraries and map the boot class path."""
        profile = thread.kernel.profile
        image = profile.release.image
        program = Daemon(size=6 * KB, libraries=image.runtime, cycles=profile.costs.dalvik.start)
        yield from loader.start_native(thread, path, program, image)
        files = (*image.libc, *image.runtime, *image.boot_class_path, *image.resources)
        code = [(loader.map_code(thread, file), file.use) for file in files]
        return cls(thread.process, heap_limit, code)

    def forked(self, child: Process) -> Vm:
        vm, twin = copy(self), child.space.twin
        vm.process, vm.heap = child, self.heap.forked(child)
        vm.code = [(twin(mapping), use) for mapping, use in self.code if use]
        vm.native, vm.linear_alloc = NativeHeap(twin(self.native.mapping)), twin(self.linear_alloc)
        return vm

    def after_fork(self, thread: Thread, user: str) -> Body[None]:
        """Start the VM's own threads, and dirty the inherited pages that any process writes to."""
        rng = Random(user)
        for mapping in self.heap.objects, self.native.mapping, self.linear_alloc:
            size = mapping.anon.bit_length()
            written = pageset.clustered(rng, size, round(size * INHERITED_WRITES))
            yield from self.kernel.memory.touch(thread, mapping, written, write=True)
        for name in self.rules.threads:
            yield from loader.create_thread(thread, name)

    def boot_code(self, scale: float, user: str) -> WorkingSet:
        """The framework and library pages that `user` runs; an app with a window has scale 1."""
        return loader.working_set([(mapping, use * scale) for mapping, use in self.code], user)

    def load_classes(self, thread: Thread, count: int) -> Body[None]:
        first = self.linear_used // PAGE
        self.linear_used += count * self.costs.class_metadata
        if self.linear_used > self.rules.linear_alloc:
            raise Abort(f"LinearAlloc exceeded capacity ({self.rules.linear_alloc})")
        thread.owed += count * self.costs.class_load
        new = pageset.span(first, pages(self.linear_used) - first)
        yield from self.kernel.memory.touch(thread, self.linear_alloc, new, write=True)

    def crash(self, thread: Thread, error: OutOfMemoryError | Abort) -> None:
        """An uncaught error, on any thread, ends the process."""
        cause = f"{type(error).__name__}: {error}"
        self.kernel.log(thread, "E", "AndroidRuntime", cause)
        self.kernel.kill(self.process, "am", f"it crashed with {cause}")
