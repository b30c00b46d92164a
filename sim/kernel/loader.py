"""Puts programs in memory as exec and Android's linker do, and tracks the code that they use.

Through 2.3 libraries are prelinked, each at an address well apart from the others, which is
why a process needs so many page tables. Left out: symbols, and the linker's own memory.
"""

from collections.abc import Iterable
from functools import lru_cache
from random import Random

from sim.kernel.memory import pageset
from sim.kernel.memory.address_space import Mapping
from sim.kernel.task import Body, Thread
from sim.spec.image import Code, Daemon, Image
from sim.spec.units import KB, MB, pages

WorkingSet = list[tuple[Mapping, int]]

# bionic's addresses: the executable, the top of the prelinked libraries, and the stack.
EXECUTABLE, PRELINK_TOP, STACK_TOP = pages(0x8000), pages(0xB0000000), pages(0xBF000000)
PRELINK_SLOT = pages(2 * MB)  # assumed; the real map gives most libraries 1 to 4 MB
DATA_SHARE = 0.03  # of a library that is writable and relocated at load; assumed
MAIN_STACK, THREAD_STACK = pages(84 * KB), pages(MB)
STACK_USED = 2  # pages; assumed
CORE = 0.75  # of a working set that is the same for everyone; assumed


def map_code(thread: Thread, code: Code, start: int | None = None) -> Mapping:
    """Map a whole file, unless the process has already."""
    space, fs = thread.process.space, thread.kernel.fs
    mapping = space.find(code.path)
    if mapping is None:
        cache = fs.cache(fs.ensure(code.path, code.size))
        mapping = space.map(code.path, cache.size, cache, start=start)
    return mapping


def link(thread: Thread, library: Code) -> Body[Mapping]:
    """Map a shared library, and relocate its data, which makes that private and dirty."""
    kernel, space = thread.kernel, thread.process.space
    if known := space.find(library.path):
        return known
    cache = kernel.fs.cache(kernel.fs.ensure(library.path, library.size))
    data_pages = max(1, round(cache.size * DATA_SHARE))
    slot = PRELINK_SLOT if kernel.profile.release.image.prelinked else 1
    start = space.highest_gap(cache.size + data_pages, PRELINK_TOP, slot)
    text = space.map(library.path, cache.size, cache, start=start)
    data = space.map(library.path, data_pages, cache, cache.size - data_pages, text.end)
    thread.owed += kernel.costs.library
    yield from kernel.memory.touch(thread, text, 1)  # its headers and symbols
    yield from kernel.memory.touch(thread, data, pageset.span(0, data_pages), write=True)
    return text


def start_native(thread: Thread, path: str, program: Daemon, image: Image) -> Body[WorkingSet]:
    """exec: the executable, its libraries, stack, heap and threads."""
    memory, space = thread.kernel.memory, thread.process.space
    text = map_code(thread, Code(path, program.size), EXECUTABLE)
    used = [(text, pageset.span(0, text.size))]
    stack = space.map("[stack]", MAIN_STACK, start=STACK_TOP - MAIN_STACK)
    yield from memory.touch(thread, stack, _top(stack), write=True)
    static = not path.startswith(("/system/", "/vendor/"))  # the ramdisk has no libraries
    for library in program.libraries if static else (*image.libc, *program.libraries):
        mapping = yield from link(thread, library)
        used += working_set([(mapping, library.use)], path)
    heap = space.map("[heap]", pages(program.heap), start=text.end)
    yield from memory.touch(thread, heap, pageset.span(0, heap.size), write=True)
    for _ in range(program.threads - 1):
        yield from create_thread(thread, thread.process.comm)
    yield from memory.use(thread, used)
    yield thread.compute(program.cycles)
    return used


def create_thread(thread: Thread, name: str) -> Body[Thread]:
    """pthread_create: a kernel thread, and a stack of which only the top is touched."""
    new = yield from thread.kernel.clone(thread, name)
    stack = thread.process.space.map("[thread stacks]", THREAD_STACK)
    yield from thread.kernel.memory.touch(thread, stack, _top(stack), write=True)
    return new


def working_set(shares: Iterable[tuple[Mapping, float]], user: str) -> WorkingSet:
    """That share of each mapping's pages: a hot core that all users share, and `user`'s tail."""
    return [(m, _used(m.name, m.size, share, user)) for m, share in shares if share > 0 and m.size]


@lru_cache(maxsize=8192)
def _used(path: str, size: int, share: float, user: str) -> int:
    count = max(1, round(size * min(share, 1)))
    core = _core(path, size, round(count * CORE))
    return pageset.clustered(Random(f"{path} {user}"), size, count, core)


@lru_cache(maxsize=2048)
def _core(path: str, size: int, count: int) -> int:
    """Smaller cores are subsets of larger ones, since both draw the same clusters in order."""
    return pageset.clustered(Random(path), size, count)


def _top(stack: Mapping) -> int:
    return pageset.span(stack.size - STACK_USED, STACK_USED)
