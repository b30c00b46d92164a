"""The last resort, when reclaim frees nothing (mm/oom_kill.c of 2.6.29).

Left out: the discount for raw I/O rights, and the RSS-based score of 2.6.36 and later.
"""

from __future__ import annotations

from collections import defaultdict
from math import isqrt
from typing import TYPE_CHECKING

from sim.kernel.memory.vmscan import SHRINK_BATCH
from sim.kernel.task import Process
from sim.spec.ids import ROOT
from sim.spec.units import PAGE_KB, SECOND

if TYPE_CHECKING:
    from sim.kernel.kernel import Kernel

OOM_DISABLE = -17


def badness(process: Process, children: list[Process], now: int) -> int:
    points = process.space.size + sum(child.space.size // 2 + 1 for child in children)
    points //= isqrt(int(process.life.cpu) // (8 * SECOND)) or 1
    points //= isqrt(isqrt((now - process.life.start) // (1024 * SECOND))) or 1
    if process.main.nice > 0:
        points *= 2
    if process.uid == ROOT:
        points //= 4
    adj = process.oom_adj
    return max(points, 1) << adj if adj > 0 else points >> -adj


def out_of_memory(kernel: Kernel) -> None:
    """Kill one process, unless one is already on its way out. Panic if none can be killed."""
    if kernel.ashmem.lru:  # Linux would go on reclaiming until this shrinker had had its turn
        kernel.ashmem.scan(SHRINK_BATCH)
        return
    processes = list(kernel.processes.values())
    if not all(process.alive for process in processes):
        return
    killable = [p for p in processes if p.pid != 1 and p.oom_adj != OOM_DISABLE]
    if not killable:
        kernel.panic("out of memory, and no process can be killed")
        return
    children: defaultdict[Process | None, list[Process]] = defaultdict(list)
    for process in processes:
        children[process.parent].append(process)
    scores = {p: badness(p, children[p], kernel.now) for p in killable}
    worst = max(scores, key=scores.__getitem__)
    victim = next((child for child in children[worst] if child in scores), worst)
    kernel.printk(
        f"Out of memory: kill process {worst.pid} ({worst.comm}) score {scores[worst]} or a child"
    )
    kernel.printk(f"Killed process {victim.pid} ({victim.comm})", victim=victim.name)
    whose = "it" if victim is worst else f"its parent {worst.name}"
    reason = (
        f"reclaim freed nothing with {kernel.memory.zone.free * PAGE_KB} kB free, "
        f"and {whose} had the worst score, {scores[worst]}"
    )
    kernel.kill(victim, "oom", reason)
