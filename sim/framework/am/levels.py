"""Where ranks and the killer's table come from: init.rc's properties, or 4.4's formula.

Left out: the `config_lowMemoryKillerMinFreeKbytes*` overlays; a profile's `lmk.minfree` does that.
"""

from dataclasses import replace
from typing import Any

from sim.framework.runtime import Runtime
from sim.kernel.sysctl import LMK_PARAMETERS
from sim.spec.framework import OomLevels, Ranks
from sim.spec.units import KB, PAGE_KB

OOM_ADJS = {str(adj): adj for adj in range(-17, 16)}


def read_ranks(runtime: Runtime) -> Ranks:
    """The release's ranks, as the properties change them. Android would crash on a bad one."""
    rules = runtime.kernel.profile.release.framework
    changes: dict[str, Any] = {}
    for name, field in rules.rank_properties.items():
        text = runtime.properties.get(name)
        if text in OOM_ADJS:
            changes[field] = OOM_ADJS[text]
        elif text:
            default = getattr(rules.ranks, field)
            runtime.kernel.recorder.note(
                f"{name} is '{text}', not an oom_adj from -17 to 15, so {default} was used."
            )
    return replace(rules.ranks, **changes)


def minfree(levels: OomLevels, total_kb: int, pixels: int) -> tuple[int, ...]:
    """The thresholds in pages: between the low and the high table, by memory or by screen."""
    scale = max(_along(total_kb // KB, levels.ram_mb), _along(pixels, levels.pixels))
    scale = min(1, max(0, scale))
    tables = zip(levels.low, levels.high, strict=True)
    return tuple(int(low + (high - low) * scale) // PAGE_KB for low, high in tables)


def write_levels(runtime: Runtime) -> None:
    kernel = runtime.kernel
    levels, screen = kernel.profile.release.framework.oom_levels, kernel.profile.screen
    if levels is None:
        return
    pixels = screen.width * screen.height
    table = minfree(levels, kernel.memory.zone.total * PAGE_KB, pixels)
    for name, values in ("adj", levels.adj), ("minfree", table):
        kernel.fs.write_control(f"{LMK_PARAMETERS}/{name}", ",".join(map(str, values)))
    # Room for three full-screen buffers of 32-bit pixels. init.rc passes it to the kernel.
    runtime.properties.set("sys.sysctl.extra_free_kbytes", str(pixels * 4 * 3 // KB))


def _along(value: int, ends: tuple[int, int]) -> float:
    return (value - ends[0]) / (ends[1] - ends[0])
