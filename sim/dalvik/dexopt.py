"""dexopt and ART's dex2oat, as they run on the phone (dexopt/OptMain.c).

Each file gets a process of its own, which inflates the DEX into the cache, loads, verifies and
optimises every class, writes the file again, and writes its header last. The process holds the
file's lock, and finishes even if whoever asked for it has died.
Left out: dex2oat's threads, and the verifier's verdicts, which `sim.dex` has.
"""

from __future__ import annotations

from posixpath import basename

from sim.dalvik import dalvik_cache
from sim.dalvik.dalvik_cache import Job, Stale
from sim.dalvik.linear_alloc import Abort, LinearAlloc
from sim.kernel import loader
from sim.kernel.fs import Inode
from sim.kernel.memory.pageset import span
from sim.kernel.task import Body, Process, Thread
from sim.results.base import milliseconds, seconds
from sim.results.dalvik import Dexopt, Route
from sim.spec.image import Daemon
from sim.spec.units import KB, MS, SIZE, pages

DEXOPT, DEX2OAT = "/system/bin/dexopt", "/system/bin/dex2oat"
SUPERCLASSES = 0.15  # of the boot classes that it needs, those that loading needs; assumed
LIBRARIES = "libdvm.so", "libz.so", "libnativehelper.so"
SIGSEGV = 11  # dvmAbort writes to 0xdeadd00d


def needed(thread: Thread, job: Job) -> Body[Stale | None]:
    """Check the cache file, once no dexopt is at work on it."""
    kernel = thread.kernel
    while (stale := dalvik_cache.check(kernel, job)) and (holder := _lock_holder(thread, job)):
        kernel.log(thread, "D", "dalvikvm", f"DexOpt: sleeping on flock({job.path})")
        yield thread.wait(holder.exited, "flash")
    if stale and stale.line:
        kernel.log(thread, "I", "dalvikvm", stale.line)
    return stale


def just_in_time(thread: Thread, job: Job) -> Body[None]:
    """A VM runs dexopt itself, if it may write to the cache. Raises Abort if it cannot go on."""
    kernel, process, name = thread.kernel, thread.process, basename(job.source)
    if not (stale := (yield from needed(thread, job))):
        return
    if stale.line:
        line = kernel.profile.dalvik.rules(kernel.profile.android).stale_line
        kernel.log(thread, "D", "dalvikvm", line.format(path=job.path))
    try:
        files = create(thread, job, process.uid, process.gid)
    except OSError as error:
        raise Abort(f"Can't open dex cache '{job.path}': {error.strerror}") from None
    begin = f"DexOpt: --- BEGIN '{name}' (bootstrap={job.bootstrap:d}) ---"
    kernel.log(thread, "D", "dalvikvm", begin)
    status = yield from run(thread, job, files, "vm", stale, process.uid)
    kernel.log(
        thread, "W" if status else "D", "dalvikvm", f"DexOpt: --- END '{name}' {end(status)}"
    )
    if status:
        raise Abort(f"Unable to extract+optimize DEX from '{job.source}'")


def create(thread: Thread, job: Job, uid: int, gid: int) -> list[Inode]:
    """Replace the job's files by empty ones, with the rights of `thread`'s process."""
    fs, files = thread.kernel.fs, []
    for file in job.outputs:
        if file.path in fs.inodes:
            fs.unlink(file.path, thread.process)
        inode = fs.rewrite(file.path, 0, dalvik_cache.BLANK, who=thread.process)
        inode.uid, inode.gid = uid, gid
        files.append(inode)
    return files


def run(
    thread: Thread, job: Job, files: list[Inode], route: Route, stale: Stale, uid: int
) -> Body[int]:
    """Fork dexopt as `uid`, and wait for it. Returns its status as waitpid gives it."""
    kernel = thread.kernel
    program = DEX2OAT if kernel.profile.dalvik.runtime == "art" else DEXOPT
    child = yield from kernel.spawn(thread, program)
    child.uid, child.gid, child.pgid = uid, uid, child.pid
    child.environ = child.environ | {"DEXOPT_OUTPUT": job.path}
    records, started = kernel.recorder.dexopts, kernel.now
    index = len(records)
    records.append(Dexopt(time_s=seconds(started), file=job.source, route=route, why=stale.why))

    optimiser = _Optimiser(child.main, job, files)

    def ended() -> None:
        size = sum(file.size for file in files) // KB
        took = milliseconds(kernel.now - started)
        facts = {"duration_ms": took, "size_kb": size, "ok": child.status == 0}
        records[index] = records[index].model_copy(update=facts | optimiser.figures)

    child.on_exit.append(ended)
    kernel.run(child, optimiser.main())
    yield thread.compute()
    yield thread.wait(child.exited, "dexopt")
    status = child.status or 0
    return -status if status < 0 else status << 8


def end(status: int) -> str:
    return f"--- status=0x{status:04x}, process failed" if status else "(success) ---"


def _lock_holder(thread: Thread, job: Job) -> Process | None:
    processes = thread.kernel.processes.values()
    return next((p for p in processes if p.environ.get("DEXOPT_OUTPUT") == job.path), None)


class _Optimiser:
    def __init__(self, thread: Thread, job: Job, files: list[Inode]) -> None:
        self.thread, self.job, self.files, self.kernel = thread, job, files, thread.kernel
        profile = self.profile = thread.kernel.profile
        self.rules, self.costs = profile.dalvik.rules(profile.android), profile.costs.dalvik
        self.size = sum(dex.size(profile) for dex in job.inputs)
        self.linear_used = 0
        self.figures: dict[str, int] = {}  # for its record, once it has finished

    def main(self) -> Body[int]:
        thread, kernel, costs, size = self.thread, self.kernel, self.costs.dexopt, self.size
        started, header = kernel.now, dalvik_cache.header(kernel, self.job)
        yield from self._start()
        wanted, free = sum(file.size for file in self.job.outputs), dalvik_cache.free_space(kernel)
        if wanted > free:
            sizes = f"{SIZE.format(wanted // KB * KB)} needed, {SIZE.format(free)} free"
            kernel.log(thread, "E", "dalvikvm", f"DexOpt: No space left on device ({sizes})")
            return 1
        yield from self._unzip()
        if fault := self.job.inputs[0].fault:
            kernel.log(thread, "E", "dalvikvm", f"DexOpt: {fault}")
            return 1
        try:
            load = yield from self._timed(self._load())
        except Abort:
            return -SIGSEGV
        referenced = costs.boot_classes * (1 - SUPERCLASSES) * self.costs.class_load
        verify = yield from self._timed(self._compute(size * costs.verify + referenced))
        per_byte = self.costs.art.compile if self.rules.compiles else costs.optimise
        optimise = yield from self._timed(self._compute(size * per_byte))
        for file in self.files:
            yield from self._write(file, file.size)
        yield thread.wait(kernel.flash.write(len(dalvik_cache.BLANK)), "flash")
        for file in self.files:
            file.content = header
        self.figures = {
            "load_ms": load,
            "verify_opt_ms": verify + optimise,
            "linear_alloc_kb": self.linear_used // KB,
        }
        times = {"load": load, "verify": verify, "optimise": optimise, "both": verify + optimise}
        line = self.rules.dexopt_line.format(
            **times, total=(kernel.now - started) // MS, linear_alloc=self.linear_used
        )
        kernel.log(thread, "D", "dex2oat" if self.rules.compiles else "dalvikvm", line)
        return 0

    def _start(self) -> Body[None]:
        image = self.profile.release.image
        libraries = tuple(code for code in image.runtime if code.path.endswith(LIBRARIES))
        program = Daemon(libraries=libraries, cycles=self.costs.dexopt.start)
        yield from loader.start_native(self.thread, self.thread.process.name, program, image)

    def _unzip(self) -> Body[None]:
        """dexopt works on the DEX in the cache file. dex2oat works on it in memory."""
        fs, costs = self.kernel.fs, self.costs.dexopt
        for inode, file in zip(self.files, self.job.outputs, strict=True):
            inode.size = file.size
        for dex in self.job.inputs:
            archive = fs.cache(fs.ensure(dex.source, dex.archive_size(self.profile)))
            stored = min(archive.size, pages(dex.archive_size(self.profile)))
            yield from self.kernel.memory.files.read(self.thread, archive, span(0, stored))
        yield self.thread.compute(self.size * costs.unzip)
        if not self.rules.compiles:
            yield from self._write(self.files[0], self.size)

    def _load(self) -> Body[None]:
        """Every class at once, which no app does: this is where LinearAlloc overflows."""
        thread, memory, costs = self.thread, self.kernel.memory, self.costs
        space, dex = thread.process.space, self.job.inputs[0]
        boot = self.job.depends_on
        shares = [(loader.map_code(thread, f), f.use * costs.dexopt.boot_code) for f in boot]
        yield from memory.use(thread, loader.working_set(shares, ""))
        classes = self.size // costs.dexopt.class_size
        if self.rules.compiles:
            heap = int(self.size * costs.art.compiler_heap)
        else:
            heap, linear = classes * costs.dexopt.class_object, LinearAlloc(space, self.rules)
            # An estimate is no ground for refusing a file.
            estimate = min(classes * costs.class_metadata, linear.limit - linear.used)
            size = dex.linear_alloc - linear.used if dex.linear_alloc else estimate
            yield from linear.allocate(thread, max(0, size), classes)
            self.linear_used = linear.used
            file = self.kernel.fs.cache(self.files[0])
            mapped = space.map(file.name, file.size, file)
            yield from memory.touch(thread, mapped, span(0, min(file.size, pages(self.size))))
        objects = space.map("[anon]", pages(heap))
        yield from memory.touch(thread, objects, span(0, objects.size), write=True)
        thread.owed += costs.dexopt.boot_classes * SUPERCLASSES * costs.class_load
        yield thread.compute(self.size * costs.dexopt.load)

    def _write(self, file: Inode, size: int) -> Body[None]:
        cache = self.kernel.fs.cache(file)
        written = span(0, min(cache.size, pages(size)))
        return self.kernel.memory.files.write(self.thread, cache, written)

    def _compute(self, cycles: float) -> Body[None]:
        yield self.thread.compute(cycles)

    def _timed(self, phase: Body[None]) -> Body[int]:
        started = self.kernel.now
        yield from phase
        return (self.kernel.now - started) // MS
