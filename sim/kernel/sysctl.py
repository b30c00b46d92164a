"""The control files through which userspace tunes the kernel."""

from __future__ import annotations

import re
from typing import TYPE_CHECKING

from sim.kernel.fs import Control
from sim.spec.units import PAGE_KB

if TYPE_CHECKING:
    from sim.kernel.kernel import Kernel

LMK_PARAMETERS = "/sys/module/lowmemorykiller/parameters"
_OOM_ADJ = re.compile(r"/proc/(\d{1,9})/oom_adj")
_CPU_SHARES = re.compile(r"/dev/cpuctl/([\w/]+)/cpu\.shares")


def register(kernel: Kernel) -> None:
    lmk, zone, swap = kernel.lmk, kernel.memory.zone, kernel.memory.swap

    def set_min_free(text: str) -> None:
        zone.set_watermarks(_number(text, 0, zone.total * PAGE_KB), zone.extra_free_kb)

    def set_extra_free(text: str) -> None:
        zone.set_watermarks(zone.min_free_kb, _number(text, 0, zone.total * PAGE_KB))

    def set_swappiness(text: str) -> None:
        swap.swappiness = _number(text, 0, 100)

    def set_cost(text: str) -> None:
        lmk.seeks = _number(text, 1, 2**31)

    kernel.fs.controls |= {
        f"{LMK_PARAMETERS}/adj": Control(lambda: _joined(lmk.adj), lmk.write_adj),
        f"{LMK_PARAMETERS}/minfree": Control(lambda: _joined(lmk.minfree), lmk.write_minfree),
        f"{LMK_PARAMETERS}/cost": Control(lambda: str(lmk.seeks), set_cost),
        "/proc/sys/vm/swappiness": Control(lambda: str(swap.swappiness), set_swappiness),
        "/proc/sys/vm/min_free_kbytes": Control(lambda: str(zone.min_free_kb), set_min_free),
    }
    if kernel.rules.extra_free:
        path = "/proc/sys/vm/extra_free_kbytes"
        kernel.fs.controls[path] = Control(lambda: str(zone.extra_free_kb), set_extra_free)
    kernel.fs.control_finders += [
        lambda path: _oom_adj(kernel, path),
        lambda path: _cpu_shares(kernel, path),
    ]


def _oom_adj(kernel: Kernel, path: str) -> Control | None:
    match = _OOM_ADJ.fullmatch(path)
    process = kernel.processes.get(int(match[1])) if match else None
    if process is None:
        return None

    def write(text: str) -> None:
        process.oom_adj = _number(text, -17, 15)

    return Control(lambda: str(process.oom_adj), write)


def _cpu_shares(kernel: Kernel, path: str) -> Control | None:
    match = _CPU_SHARES.fullmatch(path)
    if not match:
        return None
    # Later releases nest the groups; only the last name tells them apart.
    group, shares = match[1].rpartition("/")[2], kernel.cpu.group_shares

    def write(text: str) -> None:
        shares[group] = max(2, _number(text, 0, 2**18))
        kernel.cpu.reweigh()

    return Control(lambda: str(shares.get(group, 1024)), write)


def _number(text: str, least: int, most: int) -> int:
    if not least <= int(text) <= most:
        raise ValueError(f"{text} is outside {least} to {most}")
    return int(text)


def _joined(numbers: tuple[int, ...]) -> str:
    return ",".join(map(str, numbers))
