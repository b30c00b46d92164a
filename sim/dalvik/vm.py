"""One VM, Dalvik or ART: its heaps, its class metadata and the code that it has mapped."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from copy import copy
from functools import lru_cache
from random import Random
from typing import Any

from sim.dalvik import class_path, dalvik_cache, dexopt
from sim.dalvik.class_path import Dex
from sim.dalvik.heap import Heap, OutOfMemoryError
from sim.dalvik.heap_pages import ashmem
from sim.dalvik.heap_source import configured
from sim.dalvik.jit.cache import CodeCache
from sim.dalvik.linear_alloc import Abort, LinearAlloc
from sim.dalvik.malloc import NativeHeap
from sim.kernel import loader
from sim.kernel.loader import WorkingSet
from sim.kernel.memory import pageset
from sim.kernel.memory.address_space import Mapping
from sim.kernel.task import Body, Process, Thread
from sim.spec.image import Code, Daemon
from sim.spec.units import KB, pages

__all__ = ["Abort", "Vm"]

Opened = list[tuple[Mapping, float]]  # with the share of each that is used

INTERFACE_CACHE = 128 * 16  # beside each DEX's resolved tables
# Assumed. Of a Nexus One's 8,848 kB shared dirty in an idle app, 7,716 are left in a busy one.
CLASSES_TO_DOUBLE_WRITES = 200
BASE_SCREEN = 320 * 480  # the one for which bitmaps are described


class Vm:
    def __init__(self, process: Process, getprop: Callable[[str], str], zygote: bool) -> None:
        profile = self.profile = process.kernel.profile
        self.kernel, self.process = process.kernel, process
        self.rules, self.costs = profile.dalvik.rules(profile.android), profile.costs.dalvik
        brk = process.space.find("[heap]")
        assert brk
        self.native = NativeHeap(brk)
        rules, limit = configured(self.rules.gc, getprop, self.kernel.recorder.note)
        self.heap = Heap(process, self.native, rules, profile.dalvik.heap_limit or limit, zygote)
        self.linear_alloc = (
            LinearAlloc(process.space, self.rules) if self.rules.linear_alloc else None
        )
        self.code: Opened = []  # the framework's and the libraries'
        self.tables: list[Mapping] = []  # what preloading has written to, beyond the heaps
        self.classes = 0  # loaded
        self.class_metadata = self.costs.class_metadata  # for a mean one
        self._inherited: list[tuple[Mapping, int]] = []  # the zygote's dirty pages
        self._user, self._classes_at_fork = "", 0
        self.jit: CodeCache | None = None
        self.guests: dict[str, Any] = {}  # programs of real bytecode, by name
        # Loads what no zygote has preloaded, once the process gets to need it.
        self.deferred: Callable[[Thread], Body[None]] | None = None

    @classmethod
    def create(
        cls, thread: Thread, path: str, getprop: Callable[[str], str], zygote: bool = False
    ) -> Body[Vm]:
        """Start app_process from nothing: link its libraries and map the boot class path."""
        profile = thread.kernel.profile
        image = profile.release.image
        program = Daemon(size=6 * KB, libraries=image.runtime, cycles=profile.costs.dalvik.start)
        yield from loader.start_native(thread, path, program, image)
        for job in dalvik_cache.boot_jobs(profile):
            yield from dexopt.just_in_time(thread, job)
        vm = cls(thread.process, getprop, zygote)
        files = (*image.libc, *image.runtime, *class_path.boot_files(profile), *image.resources)
        vm.code = [(loader.map_code(thread, file), file.use) for file in files]
        return vm

    def forked(self, child: Process) -> Vm:
        vm, twin = copy(self), child.space.twin
        vm.process, vm.native, vm.guests = child, NativeHeap(twin(self.native.mapping)), {}
        vm.heap = self.heap.forked(child, vm.native)
        vm.code = [(twin(mapping), use) for mapping, use in self.code if use]
        vm.tables = list(map(twin, self.tables))
        vm.linear_alloc = self.linear_alloc and self.linear_alloc.forked(child.space)
        return vm

    def after_fork(self, thread: Thread, user: str) -> Body[None]:
        inherited = [*self.heap.pages.spaces, self.native.mapping, *self.tables]
        inherited += [self.linear_alloc.mapping] if self.linear_alloc else []
        self._inherited = [(mapping, mapping.anon) for mapping in inherited if mapping.anon]
        self._user, self._classes_at_fork = user, self.classes
        yield from self._dirty_inherited(thread)
        yield from self.start_threads(thread)

    def start_threads(self, thread: Thread) -> Body[None]:
        """A zygote has none, since fork copies only the thread that calls it."""
        for name in self.rules.threads:
            created = yield from loader.create_thread(thread, name)
            if name == "GC":
                self.heap.collector.daemon = created
        settings = self.profile.dalvik
        if settings.jit != "off" and not self.rules.compiles:
            self.jit = CodeCache(self.process, settings.jit, settings.compiler, self.costs.bytecode)
            self.heap.on_collected.append(self.jit.collected)

    def boot_code(self, scale: float, user: str) -> WorkingSet:
        """The framework and library pages that `user` runs; an app with a window has scale 1."""
        scale *= self.costs.code_use
        return loader.working_set([(mapping, use * scale) for mapping, use in self.code], user)

    def open(self, thread: Thread, files: Iterable[Code | Dex]) -> Body[Opened]:
        """Link libraries, open classes in whatever form this VM runs them, and map the rest."""
        opened = []
        for file in files:
            dex = file if isinstance(file, Dex) else class_path.dex_of(file)
            if dex:
                opened += yield from self._open_dex(thread, dex)
            elif isinstance(file, Code):
                if file.path.endswith(".so"):
                    yield from loader.link(thread, file)
                opened.append((loader.map_code(thread, file), file.use))
        return opened

    def resolve(self, thread: Thread, dex: Dex, share: float) -> Body[Mapping]:
        """Make a DEX's tables of resolved references, and fill in that share of their pages."""
        size = INTERFACE_CACHE + (
            4 * dex.ids if dex.ids else int(dex.size(self.profile) * self.costs.resolved_tables)
        )
        space, name = self.process.space, self.rules.regions.resolved
        tables = ashmem(space, name, size) if name else space.map("[dex tables]", pages(size))
        written = _some_of(pageset.span(0, tables.size), share, dex.source)
        yield from self.kernel.memory.touch(thread, tables, written, write=True)
        return tables

    def read_jar(self, thread: Thread, dex: Dex, share: float) -> Body[None]:
        """Its classes are compressed, so they are read and cannot be mapped."""
        fs = self.kernel.fs
        jar = fs.cache(fs.ensure(dex.source, dex.archive_size(self.profile)))
        size = min(jar.size, pages(dex.archive_size(self.profile)))
        yield from self.kernel.memory.files.read(
            thread, jar, _some_of(pageset.span(jar.size - size, size), share, dex.source)
        )

    def load_classes(self, thread: Thread, count: int, size: int | None = None) -> Body[None]:
        """`size` is their metadata, where a real file tells it."""
        if deferred := self.deferred:
            self.deferred = None
            yield from deferred(thread)
        costs = self.costs
        size = count * self.class_metadata if size is None else size
        if self.linear_alloc:
            yield from self.linear_alloc.allocate(thread, size, count)
        else:
            yield from self.heap.allocate(thread, size)
        self.classes += count
        thread.owed += count * costs.class_load
        yield from self._dirty_inherited(thread)
        if self.profile.dalvik.classes == "jar":  # each is inflated, and verified every time
            rates = costs.dexopt
            yield from self.native.allocate(thread, count * costs.class_file)
            thread.owed += count * (
                costs.class_file * rates.unzip + rates.class_size * rates.verify
            )

    def run(self, thread: Thread, cycles: float, live: int = 0, garbage: int = 0) -> Body[None]:
        """Work that takes `cycles` when interpreted, and that makes objects as it goes."""
        if self.jit:
            cycles = yield from self.jit.described(thread, cycles)
        elif self.rules.compiles:
            cycles *= 1 - self.costs.bytecode.interpreted_share * (1 - 1 / self.costs.art.speedup)
        if live or garbage:
            yield from self.heap.allocate(thread, live, garbage, cycles)
            cycles = 0
        yield thread.compute(cycles)

    def for_screen(self, bitmaps: int) -> int:
        """The size on this phone of bitmaps that are described for a 320x480 screen."""
        return bitmaps * self.profile.screen.width * self.profile.screen.height // BASE_SCREEN

    def use_data(self, thread: Thread, share: float) -> Body[None]:
        """Work on that share of both heaps again, which matters only if they can be in swap."""
        if self.kernel.memory.swap.size:
            yield from self.heap.pages.reuse(thread, share)
            yield from self.kernel.memory.reuse(thread, self.native.mapping, share)

    def crash(self, thread: Thread, error: OutOfMemoryError | Abort) -> None:
        """An uncaught error, on any thread, ends the process."""
        cause = f"{type(error).__name__}: {error}"
        self.kernel.log(thread, "E", "AndroidRuntime", cause)
        self.kernel.kill(self.process, "am", f"it crashed with {cause}")

    def _dirty_inherited(self, thread: Thread) -> Body[None]:
        """Locks, statics, free lists and newly resolved references: the more it runs, the more."""
        own = self.classes - self._classes_at_fork
        share = round(self.costs.inherited_writes * (1 + own / CLASSES_TO_DOUBLE_WRITES), 2)
        for mapping, inherited in self._inherited:
            written = _some_of(inherited, share, self._user) & mapping.anon
            yield from self.kernel.memory.touch(thread, mapping, written, write=True)

    def _open_dex(self, thread: Thread, dex: Dex) -> Body[Opened]:
        profile = self.profile
        self.class_metadata = dex.class_metadata or self.class_metadata
        if profile.dalvik.classes == "jar":
            yield from self.read_jar(thread, dex, dex.use)
            return []
        file = class_path.output(profile, dex)
        on_boot_path = any(dex.source == d.source for d in class_path.boot_class_path(profile))
        if self.rules.compiles and on_boot_path:
            oat = class_path.boot_files(profile)[0]
            return [(loader.map_code(thread, oat), oat.use + file.use * file.size / oat.size)]
        if not on_boot_path:
            yield from dexopt.just_in_time(thread, dalvik_cache.job_for(profile, dex))
        if not self.rules.compiles:
            yield from self.resolve(thread, dex, dex.use)
        return [(loader.map_code(thread, file), file.use)]


@lru_cache(maxsize=1024)
def _some_of(among: int, share: float, user: str) -> int:
    """That share of a set of pages; the same ones each time for the same user."""
    size = among.bit_length()
    return among & pageset.clustered(Random(user), size, round(size * min(share, 1)))
