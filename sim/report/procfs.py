"""A snapshot as the files of /proc, in the layouts of proc(5).

A snapshot adds up a process's mappings by name and keeps no addresses, so smaps has one entry for
each name, at a made-up address. Figures that the model lacks are 0.
"""

from collections.abc import Iterator

from sim.report.blocks import printable
from sim.results import procfs
from sim.results.memory import ProcessUsage, Region, Snapshot
from sim.results.run import Result
from sim.spec.units import KB

FIRST_ADDRESS = 0x8000
NO_RECLAIMABLE_SLAB = "SReclaimable:          0 kB\n"  # smem -w cannot do without it
BOOTED_AT = 1_230_768_000  # the first second of 2009: a run has no date


def files(result: Result, snapshot: Snapshot) -> dict[str, str]:
    """Each file's text, by its path under /proc."""
    starts = (b.started_s for b in result.boots if b.kind != "restart")
    booted = max((start for start in starts if start <= snapshot.time_s), default=0.0)
    tree = {
        "meminfo": procfs.meminfo(snapshot.meminfo) + NO_RECLAIMABLE_SLAB,
        "stat": procfs.system_stat(BOOTED_AT),
        "uptime": procfs.uptime(snapshot.time_s - booted),
        "version": procfs.version("0", f"droidsim, simulating Android {result.android}"),
    }
    # Of the lives with one pid, the last to have begun by then.
    lives = {life.pid: life for life in result.lifelines if life.start_s <= snapshot.time_s}
    for process in snapshot.processes:
        life = lives.get(process.pid)
        started = life.start_s - booted if life else 0
        # A lifeline has only the total at the end.
        cpu_s = life.cpu_ms / 1000 if life and snapshot.time_s == result.duration_s else 0
        own = _process(process, cpu_s, started)
        tree |= {f"{process.pid}/{name}": text for name, text in own.items()}
    return tree


def _process(process: ProcessUsage, cpu_s: float, start_s: float) -> dict[str, str]:
    name = printable(process.name)
    # The start of the name, not Dalvik's end of it: psutil completes that from cmdline.
    brief = process.model_copy(update={"name": name.rpartition("/")[2][:15]})
    entries = list(_entries(process))
    return {
        "cmdline": f"{name}\0",
        "comm": f"{procfs.comm(brief.name)}\n",
        "maps": "".join(procfs.maps_line(*entry) for entry in entries),
        "oom_adj": f"{process.oom_adj}\n",
        "smaps": "".join(procfs.smaps_entry(*entry) for entry in entries),
        "stat": procfs.stat(brief, "S", cpu_s, start_s),
        "statm": procfs.statm(process),
        "status": procfs.status(brief),
    }


def _entries(process: ProcessUsage) -> Iterator[tuple[int, Region, str]]:
    start = FIRST_ADDRESS
    for region in process.regions:
        mode = "rw-p" if region.shared_dirty_kb or region.private_dirty_kb else "r--p"
        yield start, region.model_copy(update={"name": printable(region.name)}), mode
        start += region.size_kb * KB
