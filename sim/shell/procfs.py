"""/proc and /sys: the kernel's control files, and beside them the ones that only report."""

from collections.abc import Callable, Iterator
from functools import partial

from sim.device import Phone
from sim.kernel.binder.driver import Proc
from sim.kernel.fs import Control
from sim.kernel.kernel import Kernel
from sim.kernel.memory.address_space import Mapping
from sim.kernel.memory.smaps import Census, meminfo
from sim.kernel.memory.vmscan import SHRINK_BATCH
from sim.kernel.sysctl import LMK_PARAMETERS
from sim.kernel.task import Process, Thread
from sim.results import procfs as text
from sim.results.memory import Usage
from sim.spec.shell import EPOCH, SHELLS
from sim.spec.units import PAGE, PAGE_KB, SECOND

TICK = SECOND // text.TICKS
# /proc/vmstat's names, for lines of meminfo and for the recorder's counters.
_LEVELS = {
    "nr_free_pages": "MemFree",
    "nr_inactive_anon": "Inactive(anon)",
    "nr_active_anon": "Active(anon)",
    "nr_inactive_file": "Inactive(file)",
    "nr_active_file": "Active(file)",
    "nr_anon_pages": "AnonPages",
    "nr_mapped": "Mapped",
    "nr_file_pages": "Cached",
    "nr_page_table_pages": "PageTables",
    "nr_shmem": "Shmem",
}
_COUNTS = {
    "pswpin": ("pages_swapped_in",),
    "pswpout": ("pages_swapped_out",),
    "pgfault": ("minor_faults", "major_faults"),
    "pgmajfault": ("major_faults",),
    "pgsteal_normal": ("pages_evicted", "pages_swapped_out"),
    "pageoutrun": ("kswapd_wakeups",),
    "allocstall": ("direct_reclaims",),
}


def serves(path: str) -> bool:
    return path.split("/")[1] in ("proc", "sys", "dev")


def table(phone: Phone) -> dict[str, Control]:
    """Every such file, by path. None is made until it is read."""
    kernel, rules = phone.kernel, SHELLS[phone.profile.android]
    reports: dict[str, Callable[[], str]] = {
        "/proc/meminfo": lambda: text.meminfo(meminfo(kernel), rules.meminfo_lacks),
        "/proc/vmstat": partial(_vmstat, kernel),
        "/proc/zoneinfo": partial(_zoneinfo, kernel),
        "/proc/uptime": partial(_uptime, kernel),
        "/proc/stat": partial(_stat, kernel),
        "/proc/version": lambda: text.version(kernel.rules.version),
        "/proc/wakelocks": partial(_wake_locks, kernel),
        f"{rules.binder_files}/stats": partial(_binder, kernel),
        "/sys/class/power_supply/battery/capacity": lambda: str(battery_level(kernel)),
        "/sys/devices/system/cpu/cpu0/cpufreq/scaling_cur_freq": lambda: str(
            kernel.profile.cpu.clock // 1000
        ),
    }
    written = [f"{path}/cpu.shares" for path in phone.storage if path.startswith("/dev/cpuctl/")]
    for pid, process in kernel.processes.items():
        reports |= {f"/proc/{pid}/{name}": partial(read, process) for name, read in _OWN.items()}
        written.append(f"/proc/{pid}/oom_adj")
    files = {path: Control(read) for path, read in reports.items()} | kernel.fs.controls
    files |= {path: control for path in written if (control := kernel.fs.control(path))}
    for name in "adj", "minfree":
        control = files[f"{LMK_PARAMETERS}/{name}"]
        files[f"{LMK_PARAMETERS}/{name}"] = Control(control.read, partial(_tune, kernel, control))
    return files | {"/proc/sys/vm/drop_caches": Control(lambda: "0", partial(_drop_caches, kernel))}


def mappings(process: Process) -> Iterator[tuple[Mapping, Usage]]:
    """In the order of their addresses. Each one's PSS is truncated, as the kernel's is."""
    census = Census()
    for _, mapping in sorted(process.space.mappings.items()):
        tally = census.tally(mapping)
        yield mapping, Usage(name=mapping.name, **tally.figures(tally.pss >> 22))


def state(thread: Thread) -> str:
    if not thread.process.alive:
        return "Z"
    if thread in thread.kernel.cpu.running:
        return "R"
    return "D" if thread._doing in ("flash", "reclaim") else "S"


def cpu_times(kernel: Kernel) -> dict[Process, float]:
    """Microseconds, with the bursts that are under way. kthreadd has all kernel threads'."""
    under_way = kernel.cpu.unrecorded()
    everyone = sorted([*kernel.processes.values(), kernel.kthreadd], key=lambda p: p.pid)
    return {process: process.life.cpu + under_way.get(process.pid, 0) for process in everyone}


def cpu_totals(kernel: Kernel) -> tuple[float, float, float]:
    """Microseconds of user, system and idle time since boot."""
    under_way = kernel.cpu.unrecorded()
    system = kernel.kthreadd.life.cpu + under_way.pop(kernel.kthreadd.pid, 0)
    lives = (life for life in kernel.recorder.lives if life.start >= kernel.booted_at)
    user = sum(life.cpu for life in lives) + sum(under_way.values())
    return user, system, max(0, kernel.uptime * kernel.cpu.cores - user - system)


def awake_time(kernel: Kernel) -> int:
    """SystemClock.uptimeMillis, in microseconds, even while the phone sleeps."""
    since = kernel.power.freezer.since
    return kernel.uptime - kernel.power.slept - (0 if since is None else kernel.now - since)


def battery_level(kernel: Kernel) -> int:
    return round(kernel.power.battery.report(str).level)


def _tune(kernel: Kernel, control: Control, value: str) -> None:
    """A user's write takes effect even where the profile has fixed the table against init's."""
    assert control.write
    fixed = kernel.lmk.fixed
    kernel.lmk.release_overrides()
    try:
        control.write(value)
    except ValueError:
        kernel.lmk.fixed = fixed
        raise


def _drop_caches(kernel: Kernel, value: str) -> None:
    """fs/drop_caches.c: 1 frees the page cache that nobody maps, and 2 calls the shrinkers."""
    if value not in ("1", "2", "3"):
        raise ValueError(value)
    reclaim = kernel.memory.reclaim
    for cache in list(kernel.fs.caches.values()) if int(value) & 1 else ():
        reclaim.drop(cache, cache.resident & ~cache.mapped())
    for shrinker in reclaim.shrinkers if int(value) & 2 else ():
        credit = 4 * 1000 // shrinker.seeks * shrinker.count() // 1001  # shrink_slab(1000, 1000)
        for _ in range(credit // SHRINK_BATCH):
            shrinker.scan(SHRINK_BATCH)
    kernel.memory.sample()


def _vmstat(kernel: Kernel) -> str:
    info, counts = meminfo(kernel), kernel.recorder.vmstat
    figures = {name: info[line] // PAGE_KB for name, line in _LEVELS.items()}
    figures |= {name: sum(counts[part] for part in parts) for name, parts in _COUNTS.items()}
    return "".join(f"{name} {count}\n" for name, count in figures.items())


def _zoneinfo(kernel: Kernel) -> str:
    zone = kernel.memory.zone
    marks = {"min": zone.min, "low": zone.low, "high": zone.high, "present": zone.total}
    lines = "".join(f"        {name:<8} {count}\n" for name, count in marks.items())
    return f"Node 0, zone   Normal\n  pages free     {zone.free}\n{lines}"


def _uptime(kernel: Kernel) -> str:
    return text.uptime(kernel.uptime / SECOND, cpu_totals(kernel)[2] / SECOND)


def _stat(kernel: Kernel) -> str:
    user, system, idle = (int(time / TICK) for time in cpu_totals(kernel))
    booted_at, cpu = EPOCH + kernel.booted_at // SECOND, kernel.cpu
    return text.system_stat(booted_at, cpu.cores, (user, system, idle), len(cpu.running))


def _wake_locks(kernel: Kernel) -> str:
    """Times are in nanoseconds. The counts that the model does not keep are zero."""
    names = "name count expire_count wake_count active_since total_time sleep_time max_time"
    lines = ["\t".join([*names.split(), "last_change"])]
    for name, lock in kernel.power.locks.items():
        active = 0 if lock.since is None else kernel.now - lock.since
        figures = lock.count, 0, 0, active * 1000, (lock.total + active) * 1000, 0, 0, 0
        lines.append("\t".join([f'"{name}"', *map(str, figures)]))
    return "\n".join(lines)


def _binder(kernel: Kernel) -> str:
    return "binder stats:\n" + "".join(map(_binder_proc, reversed(kernel.binder.procs.values())))


def _binder_proc(proc: Proc) -> str:
    pool, refs = proc.pool, len(proc.refs)
    return (
        f"proc {proc.process.pid}\n"
        f"  threads: {len(proc.threads)}\n"
        f"  requested threads: {pool.requested:d}+{pool.started}/{pool.max_threads}\n"
        f"  ready threads {len(pool.idle)}\n"
        f"  free async space {proc.buffer.oneway_space}\n"
        f"  nodes: {len(proc.nodes)}\n"
        f"  refs: {refs} s {refs} w {refs}\n"
        f"  buffers: {sum(block.holder is not None for block in proc.buffer)}\n"
        f"  pending transactions: {len(pool.todo)}\n"
    )


def _listing(line: Callable[[int, Usage, str, int], str], process: Process) -> str:
    """The model keeps no protections, so they follow from how each mapping is used."""

    def mode(mapping: Mapping) -> str:
        if mapping.shared:
            return "rw-s"
        if mapping.kernel_owned or (mapping.cache and not mapping.written):
            return "r-xp" if mapping.name.endswith(".so") or "bin/" in mapping.name else "r--p"
        return "rw-p"

    listed = mappings(process)
    return "".join(line(m.start * PAGE, usage, mode(m), m.offset * PAGE) for m, usage in listed)


def _process_stat(process: Process) -> str:
    kernel = process.kernel
    times = cpu_times(kernel)[process] / SECOND, (process.life.start - kernel.booted_at) / SECOND
    return text.stat(Census().process(process), state(process.main), *times, process.main.nice)


_OWN: dict[str, Callable[[Process], str]] = {
    "cgroup": lambda process: f"1:cpu:/{process.cpu_group}",
    "cmdline": lambda process: f"{process.name}\0",
    "maps": partial(_listing, text.maps_line),
    "smaps": partial(_listing, text.smaps_entry),
    "stat": _process_stat,
    "statm": lambda process: text.statm(Census().process(process)),
    "status": lambda p: text.status(Census().process(p), state(p.main), p.gid, p.groups),
}
