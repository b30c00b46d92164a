"""`dumpsys meminfo` (ActivityThread.dump, and android_os_Debug.cpp for the kinds of mapping).

A real one makes each app collect its garbage first. Left out: the counts of views, and SQLite.
"""

import re
from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from operator import attrgetter

from sim.dalvik.vm import Vm
from sim.framework.system_server import SystemServer
from sim.kernel.memory.smaps import meminfo
from sim.kernel.memory.swap import POOL
from sim.kernel.task import Process
from sim.results.memory import Usage
from sim.shell import procfs
from sim.shell.call import Call, Failure
from sim.spec.units import KB, MB, MS, PAGE_KB

_OLD_KINDS = {
    "native": r"^\[heap\]",
    "dalvik": "/dalvik-LinearAlloc|/mspace/dalvik-heap|/dalvik-heap-bitmap/|/data/dalvik-cache/",
    "other": "",
}
_KINDS = {
    "Native Heap": r"^\[heap\]",
    "Dalvik Heap": "^/dev/ashmem/dalvik-(?!.*(LinearAlloc|bitmap|card|mark|aux|jit))",
    "Dalvik Other": "^/dev/ashmem/dalvik-",
    "Stack": r"^\[(thread )?stack",
    "Ashmem": "^/dev/ashmem",
    "Other dev": "^/dev/",
    **{f"{end} mmap": rf"\{end}$" for end in (".so", ".jar", ".apk", ".ttf")},
    ".dex mmap": r"\.o?dex$",
    "code mmap": r"\.oat$",
    "image mmap": r"\.art$",
    "Other mmap": "^/",
    "Unknown": "",
}
# Each takes the ranks up to its own: a field of Ranks, or a number.
_CLASSES: dict[str, str | int] = {
    "System": -16, "Persistent": "persistent", "Foreground": "foreground", "Visible": "visible",
    "Perceptible": "perceptible", "Heavy Weight": "heavy", "A Services": "service", "Home": "home",
    "Previous": "previous", "B Services": "service_b", "Cached": 15,
}  # fmt: skip

Sorted = dict[str, list[Usage]]


def dump(call: Call, server: SystemServer) -> Iterator[str]:
    options, kernel = call.options("a", most=1), call.kernel
    vms = {server.process: server.vm} | {p: app.vm for p, app in server.runtime.app_threads.items()}
    try:
        words = ["system_server" if word == "system" else word for word in call.arguments]
        chosen = [call.process(word) for word in words] or list(vms)
    except Failure:
        raise Failure(f"No process found for: {call.arguments[0]}") from None
    yield "Applications Memory Usage (kB):"
    yield f"Uptime: {procfs.awake_time(kernel) // MS} Realtime: {kernel.uptime // MS}"
    old = call.rules.dumps == "old"
    for process in chosen if old or call.arguments or "a" in options else ():
        yield f"\n** MEMINFO in pid {process.pid} [{_name(server, process)}] **"
        yield from (_old_table if old else _table)(process, _heaps(vms.get(process)))
        yield from _objects(server, process)
    if not (old or call.arguments):
        yield from _summary(server, vms)


def _name(server: SystemServer, process: Process) -> str:
    return "system" if process is server.process else process.name


def _sorted(process: Process, kinds: dict[str, str]) -> Sorted:
    found: Sorted = {kind: [] for kind in kinds}
    for _, usage in procfs.mappings(process):
        found[next(k for k, names in kinds.items() if re.search(names, usage.name))].append(usage)
    return found


def _total(usages: Iterable[Usage], figure: str) -> int:
    return sum(map(attrgetter(f"{figure}_kb"), usages))


def _heaps(vm: Vm | None) -> list[tuple[int, int, int]]:
    """Size, allocated and free in kB, of the native heap and of Dalvik's."""
    if vm is None:
        return [(0, 0, 0)] * 2
    source = vm.heap.source
    native = vm.native.mapping.size * PAGE_KB, vm.native.allocated // KB
    managed = source.total_footprint // KB, source.total_allocated // KB
    return [(size, used, size - used) for size, used in (native, managed)]


def _old_table(process: Process, heaps: list[tuple[int, int, int]]) -> Iterator[str]:
    row, kinds = "%17s %8s %8s %8s %8s", _sorted(process, _OLD_KINDS)
    yield row % ("", *kinds, "total")
    for label, native, managed in zip(("size:", "allocated:", "free:"), *heaps, strict=True):
        yield row % (label, native, managed, "N/A", native + managed)
    labels = {"(Pss):": "pss", "(shared dirty):": "shared_dirty", "(priv dirty):": "private_dirty"}
    for label, figure in labels.items():
        figures = [_total(usages, figure) for usages in kinds.values()]
        yield row % (label, *figures, sum(figures))


def _table(process: Process, heaps: list[tuple[int, int, int]]) -> Iterator[str]:
    def row(label: str, *cells: object) -> str:
        return f"{label:>13}" + "".join(f" {cell:>8}" for cell in cells)

    def figures(usages: list[Usage]) -> list[int]:
        return [_total(usages, name) for name in ("pss", "private_dirty", "private_clean", "swap")]

    kinds = _sorted(process, _KINDS)
    yield row("", "Pss", "Private", "Private", "Swapped", "Heap", "Heap", "Heap")
    yield row("", "Total", "Dirty", "Clean", "Dirty", "Size", "Alloc", "Free")
    yield row("", *["------"] * 7)
    for place, (kind, usages) in enumerate(kinds.items()):
        if place < len(heaps) or any(figures(usages)) or kind == "Unknown":
            yield row(kind, *figures(usages), *heaps[place] if place < len(heaps) else ())
    everything = [usage for usages in kinds.values() for usage in usages]
    yield row("TOTAL", *figures(everything), *map(sum, zip(*heaps, strict=True)))


def _objects(server: SystemServer, process: Process) -> Iterator[str]:
    proc, record = (
        server.kernel.binder.procs.get(process),
        server.activity.processes.by_pid(process.pid),
    )
    if proc:
        recipients = sum(len(ref.recipients) for ref in proc.refs.values())
        yield " \n Objects"
        yield f"{'Activities:':>17} {int(bool(record and record.activity)):8d}"
        local, proxies = len(proc.nodes), len(proc.refs)
        yield f"{'Local Binders:':>17} {local:8d} {'Proxy Binders:':>17} {proxies:8d}"
        yield f"{'Death Recipients:':>17} {recipients:8d}"


def _summary(server: SystemServer, vms: dict[Process, Vm]) -> Iterator[str]:
    pss, categories = dict[Process, int](), Counter[str]()
    for process in server.kernel.processes.values():
        own = {kind: _total(usages, "pss") for kind, usages in _sorted(process, _KINDS).items()}
        pss[process] = sum(own.values())
        categories.update({kind.removesuffix(" Heap"): kb for kind, kb in own.items()})
    largest_first = sorted(pss, key=lambda process: -pss[process])

    def line(process: Process) -> str:
        record = server.activity.processes.by_pid(process.pid)
        detail = f"pid {process.pid}" + " / activities" * bool(record and record.activity)
        return f"  {pss[process]:7d} kB: {_name(server, process).rpartition('/')[2]} ({detail})"

    yield "\nTotal PSS by process:"
    yield from map(line, largest_first)
    yield "\nTotal PSS by OOM adjustment:"
    class_of = _classifier(server, vms)
    for label in "Native", *_CLASSES:
        if members := [process for process in largest_first if class_of(process) == label]:
            yield f"  {sum(pss[process] for process in members):7d} kB: {label}"
            yield from (" " * 11 + line(process) for process in members)
    yield "\nTotal PSS by category:"
    yield from (f"  {kb:7d} kB: {kind}" for kind, kb in categories.most_common())
    cached = sum(kb for process, kb in pss.items() if class_of(process) == "Cached")
    yield from _ram(server, cached, sum(pss.values()) - cached)


def _classifier(server: SystemServer, vms: dict[Process, Vm]) -> Callable[[Process], str]:
    ranks = server.activity.processes.ranks
    worst = {
        label: getattr(ranks, to) if isinstance(to, str) else to for label, to in _CLASSES.items()
    }

    def class_of(process: Process) -> str:
        labels = (label for label, adj in worst.items() if process.oom_adj <= adj)
        return next(labels) if process in vms else "Native"

    return class_of


def _ram(server: SystemServer, cached: int, used: int) -> Iterator[str]:
    kernel, info, getprop = server.kernel, meminfo(server.kernel), server.runtime.properties.get
    free = cached + info["Cached"] + info["MemFree"]
    taken = used + info["Buffers"] + info["Shmem"] + info["Slab"]
    yield f"\nTotal RAM: {info['MemTotal']} kB"
    yield (
        f" Free RAM: {free} kB "
        f"({cached} cached pss + {info['Cached']} cached + {info['MemFree']} free)"
    )
    yield (
        f" Used RAM: {taken} kB ({used} used pss + {info['Buffers']} buffers + "
        f"{info['Shmem']} shmem + {info['Slab']} slab)"
    )
    yield f" Lost RAM: {info['MemTotal'] - free - taken} kB"
    if info["SwapTotal"]:
        yield (
            f"     ZRAM: {kernel.memory.zone.kernel.get(POOL, 0) * PAGE_KB} kB physical used for "
            f"{info['SwapTotal'] - info['SwapFree']} kB in swap ({info['SwapTotal']} kB total swap)"
        )
    limits = [
        vm.heap.source.maximum
        for vm in (*(a.vm for a in server.runtime.app_threads.values()), server.vm)
    ]
    oom = max(kernel.lmk.minfree) * PAGE_KB
    yield (
        f"   Tuning: {min(limits) // MB} (large {max(limits) // MB}), oom {oom} kB, "
        f"restore limit {oom // 3} kB" + " (low-ram)" * (getprop("ro.config.low_ram") == "true")
    )
