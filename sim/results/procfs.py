"""The text of /proc's files (fs/proc/ of 2.6.29 to 3.4), for the shell and for `--proc`.

Lines and fields that the model has no figure for are left out where a reader goes by name, and
are zero where it goes by position.
"""

from collections.abc import Mapping

from sim.results.memory import ProcessUsage, Usage

TICKS = 100  # USER_HZ
_PAGE_KB = 4
# In the kernel's order. Those that a snapshot lacks are always zero in the model.
_MEMINFO = (
    "MemTotal", "MemFree", "Buffers", "Cached", "SwapCached", "Active", "Inactive",
    "Active(anon)", "Inactive(anon)", "Active(file)", "Inactive(file)", "Unevictable", "Mlocked",
    "SwapTotal", "SwapFree", "Dirty", "Writeback", "AnonPages", "Mapped", "Shmem", "Slab",
    "KernelStack", "PageTables",
)  # fmt: skip
_STATES = {"R": "running", "S": "sleeping", "D": "disk sleep", "Z": "zombie"}


def meminfo(figures: Mapping[str, int], without: tuple[str, ...] = ()) -> str:
    return _lines({name: figures.get(name, 0) for name in _MEMINFO if name not in without})


def uptime(up_s: float, idle_s: float = 0) -> str:
    return f"{up_s:.2f} {idle_s:.2f}\n"


def version(release: str, built_by: str = "droidsim") -> str:
    return f"Linux version {release} ({built_by})\n"


def system_stat(
    booted_at: int, cores: int = 1, ticks: tuple[int, int, int] = (0, 0, 0), running: int = 0
) -> str:
    """`ticks` are user, system and idle time. The model does not keep them by core."""

    def times(name: str, share: int) -> str:
        user, system, idle = (count // share for count in ticks)
        return f"{name} {user} 0 {system} {idle} 0 0 0 0 0\n"

    by_core = "".join(times(f"cpu{core}", cores) for core in range(cores))
    return f"{times('cpu ', 1)}{by_core}btime {booted_at}\nprocs_running {running}\n"


def maps_line(start: int, usage: Usage, mode: str = "rw-p", offset: int = 0) -> str:
    """`start` and `offset` are in bytes."""
    head = f"{start:08x}-{start + usage.size_kb * 1024:08x} {mode} {offset:08x} 00:00 0"
    return f"{head:<48} {usage.name}".replace("\n", "\\012") + "\n"


def smaps_entry(start: int, usage: Usage, mode: str = "rw-p", offset: int = 0) -> str:
    figures = {
        "Size": usage.size_kb,
        "Rss": usage.rss_kb,
        "Pss": usage.pss_kb,
        "Shared_Clean": usage.shared_clean_kb,
        "Shared_Dirty": usage.shared_dirty_kb,
        "Private_Clean": usage.private_clean_kb,
        "Private_Dirty": usage.private_dirty_kb,
        "Swap": usage.swap_kb,
        "KernelPageSize": _PAGE_KB,
        "MMUPageSize": _PAGE_KB,
    }
    return maps_line(start, usage, mode, offset) + _lines(figures)


def stat(
    process: ProcessUsage, state: str = "S", cpu_s: float = 0, start_s: float = 0, nice: int = 0
) -> str:
    """All 44 fields. The model does not tell user time from system time."""
    fields: list[object] = [0] * 44
    fields[:4] = process.pid, f"({comm(process.name)})", state, process.ppid
    fields[7], fields[13] = -1, int(cpu_s * TICKS)
    fields[17:20] = 20 + nice, nice, process.threads
    fields[21:24] = int(start_s * TICKS), process.size_kb * 1024, process.rss_kb // _PAGE_KB
    return " ".join(map(str, fields)) + "\n"


def statm(process: ProcessUsage) -> str:
    shared = process.shared_clean_kb + process.private_clean_kb  # those that a file backs
    sizes = process.size_kb, process.rss_kb, shared, 0, 0, 0, 0
    return " ".join(str(kb // _PAGE_KB) for kb in sizes) + "\n"


def status(
    process: ProcessUsage, state: str = "S", gid: int | None = None, groups: tuple[int, ...] = ()
) -> str:
    fields = {
        "Name": comm(process.name),
        "State": f"{state} ({_STATES[state]})",
        "Tgid": process.pid,
        "Pid": process.pid,
        "PPid": process.ppid,
        "Uid": "\t".join([str(process.uid)] * 4),
        "Gid": "\t".join([str(process.uid if gid is None else gid)] * 4),
        "Groups": "".join(f"{group} " for group in groups),
        "VmSize": f"{process.size_kb:8d} kB",
        "VmRSS": f"{process.rss_kb:8d} kB",
        "Threads": process.threads,
    }
    return "".join(f"{name}:\t{value}\n" for name, value in fields.items())


def comm(name: str) -> str:
    return name.rpartition("/")[2][-15:].replace("\n", " ")


def _lines(figures: Mapping[str, int]) -> str:
    return "".join(f"{name + ':':<16}{kb:8d} kB\n" for name, kb in figures.items())
