"""Android's in-kernel low-memory killer (drivers/staging/android/lowmemorykiller.c).

It is a shrinker, so it runs only while the kernel reclaims. When free memory and the page cache
are both under a minfree threshold, it kills the worst-ranked process at or above that slot's
oom_adj, and of those the largest, unless `lmk.policy` chooses otherwise.
Left out: vendors' variants of the test.
"""

from __future__ import annotations

from collections.abc import Sequence
from math import inf
from typing import TYPE_CHECKING

from sim.errors import InputError
from sim.kernel.task import Process
from sim.results.base import seconds
from sim.results.process import KillerTable
from sim.spec import policies
from sim.spec.kernel import LMK_SLOTS, Lmk
from sim.spec.units import PAGE_KB

if TYPE_CHECKING:
    from sim.kernel.kernel import Kernel

# The driver's own, until userspace writes others.
DEFAULT_ADJ = (0, 1, 6, 12)
DEFAULT_MINFREE = (1536, 2048, 4096, 16384)
DEFAULT_SEEKS = 32


class LowMemoryKiller:
    def __init__(self, kernel: Kernel, fixed: Lmk) -> None:
        self.kernel, self.zone, self.fixed = kernel, kernel.memory.zone, fixed
        self.adj = fixed.adj or DEFAULT_ADJ
        self.minfree = fixed.minfree or DEFAULT_MINFREE
        self.seeks = DEFAULT_SEEKS
        self.credit = 0
        self.policy_name, self.policy = fixed.policy, policies.find(fixed.policy)
        self._victim: Process | None = None
        self._record_table()

    def write_adj(self, text: str) -> None:
        self.adj = self._accept(text, self.adj, self.fixed.adj)
        self._record_table()

    def write_minfree(self, text: str) -> None:
        self.minfree = self._accept(text, self.minfree, self.fixed.minfree)
        self._record_table()

    def release_overrides(self) -> None:
        """From now on writes take effect, whatever the profile says."""
        self.fixed = Lmk()

    def count(self) -> int:
        """It claims every page on the LRU lists, which sets how often it is called."""
        return self.zone.anon + self.zone.cache

    def scan(self, _: int) -> None:
        kernel, rules = self.kernel, self.kernel.rules
        if rules.lmk_waits_for_victim and self._victim and not self._victim.exited.triggered:
            return
        free = self.zone.free
        file = self.zone.cache - (self.zone.shmem if rules.lmk_ignores_shmem else 0)
        slots = zip(self.adj, self.minfree, strict=False)
        slot = next(((adj, low) for adj, low in slots if free < low and file < low), None)
        if slot is None:
            return
        min_adj, minfree = slot
        candidates = [p for p in kernel.processes.values() if p.oom_adj >= min_adj and p.pid != 1]
        candidates = [p for p in candidates if p.space.has_pages]
        if not candidates:
            return
        # Early drivers can choose a process that is already dying, which achieves nothing.
        victim = self._victim = self._select(candidates)
        if victim.alive:
            self._kill(victim, min_adj, minfree, free, file)

    def _select(self, processes: Sequence[Process]) -> Process:
        candidates = tuple(map(self._describe, processes))
        chosen = self.policy(candidates)
        if chosen not in candidates:
            cause = f"'{self.policy_name}' returned {chosen!r:.60}, not one of its candidates"
            raise InputError.at("lmk.policy", cause)
        return self.kernel.processes[chosen.pid]

    def _describe(self, process: Process) -> policies.Candidate:
        kernel, ranks = self.kernel, process.life.ranks
        left_front = kernel.now
        for time, adj in reversed(ranks):
            if adj <= 0:
                break
            left_front = time
        return policies.Candidate(
            name=process.name,
            pid=process.pid,
            oom_adj=process.oom_adj,
            rss_kb=process.space.rss * PAGE_KB,
            cached=process.oom_adj >= kernel.profile.release.framework.ranks.hidden_min,
            idle_s=seconds(kernel.now - left_front),
            # Working out the future takes time, and the stock policy does not look.
            next_use=inf if self.policy_name == "stock" else kernel.recorder.next_use(process.name),
        )

    def _kill(self, victim: Process, min_adj: int, minfree: int, free: int, file: int) -> None:
        adj, size = victim.oom_adj, victim.space.rss
        self.kernel.printk(
            f"send sigkill to {victim.pid} ({victim.comm}), adj {adj}, size {size}",
            victim=victim.name,
            oom_adj=adj,
            rss_kb=size * PAGE_KB,
        )
        reason = (
            f"free {free * PAGE_KB} kB and page cache {file * PAGE_KB} kB were both under "
            f"minfree {minfree * PAGE_KB} kB, which kills oom_adj {min_adj} and above"
        )
        if self.policy_name != "stock":
            reason += f"; the policy '{self.policy_name}' chose among them"
        self.kernel.kill(victim, "lmk", reason, minfree_kb=minfree * PAGE_KB, file_pages=file)

    @staticmethod
    def _accept(text: str, old: tuple[int, ...], fixed: tuple[int, ...] | None) -> tuple[int, ...]:
        values = tuple(int(part) for part in text.split(","))
        if len(values) > LMK_SLOTS:
            raise ValueError(f"the table has only {LMK_SLOTS} slots")
        return old if fixed else values

    def _record_table(self) -> None:
        tables, now = self.kernel.recorder.killer_tables, seconds(self.kernel.now)
        if tables and tables[-1].time_s == now:
            tables.pop()
        if not tables or (tables[-1].adj, tables[-1].minfree) != (self.adj, self.minfree):
            tables.append(KillerTable(time_s=now, adj=self.adj, minfree=self.minfree))
