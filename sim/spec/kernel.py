"""The hardware and kernel sections of a profile, and each release's kernel."""

from dataclasses import dataclass, replace
from typing import Annotated, Self

from pydantic import BeforeValidator, Field, WithJsonSchema, model_validator

from sim.spec import fitted, limits
from sim.spec.base import KeyFault, Spec
from sim.spec.limits import between
from sim.spec.policies import PolicyName
from sim.spec.units import (
    CLOCK,
    GB,
    KB,
    MB,
    MS,
    PAGE,
    RATE,
    SECOND,
    SIZE,
    TIME,
    Clock,
    Cycles,
    Rate,
    Size,
    Time,
    pages,
)

PAGE_DESCRIPTOR = 32  # bytes; a G1's boot log gives 220 pages of memmap for 28,160 pages
KERNEL_STACK = 8 * KB  # for each thread, on ARM
LMK_SLOTS = 6


class Cpu(Spec):
    clock: Annotated[Clock, between(CLOCK, 10**6, 10**11)] = Field(description="Clock rate.")
    idle_clock: Annotated[Clock, between(CLOCK, 10**6, 10**11)] | None = Field(
        default=None, description="With the ondemand governor, the rate at which it wakes."
    )
    sampling: Annotated[Time, between(TIME, MS, SECOND)] = Field(
        default=40 * MS, description="How long it stays at that rate (init.trout.rc of 2.2)."
    )
    cores: int = Field(default=1, ge=1, le=64, description="Identical cores.")
    fpu: bool = Field(
        default=False, description="It has hardware floating point, which the G1 lacks."
    )
    efficiency: float = Field(
        default=1.0, ge=0.01, le=100, description="Work done in a cycle, where the G1's ARM11 is 1."
    )


class Memory(Spec):
    ram: Annotated[Size, between(SIZE, MB, limits.RAM)] = Field(description="What the box says.")
    reserved: Size = Field(default=0, description="Radio, GPU and pmem. Linux gets the rest.")
    kernel_image: Size = Field(
        default=4696 * KB, description="Kernel code and static data (from a G1's boot log)."
    )
    slab: Size = Field(
        default=4500 * KB,
        description="Slab beyond the processes' (a G1 and a Nexus One show this).",
    )
    kernel_threads: int = Field(
        default=30, ge=0, le=500, description="Idle kernel threads, each with a stack (assumed)."
    )
    drivers: Size = Field(default=2 * MB, description="Other memory that drivers hold (assumed).")

    @property
    def total_pages(self) -> int:
        """MemTotal: what Linux has left after its own image and its table of pages."""
        given = (self.ram - self.reserved) // PAGE
        return given - pages(self.kernel_image) - pages(given * PAGE_DESCRIPTOR)

    @model_validator(mode="after")
    def _leaves_room_for_linux(self) -> Self:
        ram, reserved = SIZE.format(self.ram), SIZE.format(self.reserved)
        if self.reserved >= self.ram:
            cause = f"{reserved} is reserved of {ram} of RAM, so Linux would get nothing"
            raise KeyFault("ram reserved", cause)
        if (
            self.total_pages * PAGE
            < self.slab + self.drivers + self.kernel_threads * KERNEL_STACK + MB
        ):
            cause = f"{ram} of RAM with {reserved} reserved is too small for the kernel to boot"
            raise KeyFault("ram reserved kernel_image slab drivers", cause)
        return self


class Swap(Spec):
    """Compressed swap in RAM. The stock G1 has none."""

    size: Annotated[Size, between(SIZE, 0, limits.RAM)] = Field(
        default=0, description="How much it holds, before compression."
    )
    compression: float = Field(
        default=3.0, ge=1, le=100, description="Pages that fit in one page (assumed)."
    )
    swappiness: int = Field(
        default=60, ge=0, le=100, description="Until an rc file writes another."
    )


class Flash(Spec):
    read: Annotated[Rate, between(RATE, KB, 100 * GB)] = Field(
        default=5 * MB, description="Read throughput (assumed)."
    )
    write: Annotated[Rate, between(RATE, KB, 100 * GB)] = Field(
        default=2 * MB, description="Write throughput (assumed)."
    )
    data: Annotated[Size, between(SIZE, MB, 1024 * GB)] = Field(
        default=GB, description="The /data partition, which installing needs room on (assumed)."
    )
    latency: Time = Field(default=300, description="Added to each request (assumed).")


class Screen(Spec):
    width: int = Field(default=320, ge=16, le=8192, description="Pixels.")
    height: int = Field(default=480, ge=16, le=8192, description="Pixels.")
    gpu: bool = Field(default=True, description="Without one, composing windows needs no textures.")


def _split_commas(value: object) -> object:
    return str(value).split(",") if isinstance(value, str | int) else value


_SLOTS = (
    Field(min_length=1, max_length=LMK_SLOTS),
    BeforeValidator(_split_commas),
    WithJsonSchema({"type": ["array", "string", "integer"], "items": {"type": "integer"}}),
)


class Lmk(Spec):
    minfree: Annotated[tuple[Annotated[int, Field(ge=0, lt=2**31)], ...], *_SLOTS] | None = Field(
        default=None, description="Thresholds in pages, ascending. Overrides what Android writes."
    )
    adj: Annotated[tuple[Annotated[int, Field(ge=-16, le=15)], ...], *_SLOTS] | None = Field(
        default=None,
        description="The least oom_adj killed below each threshold. Overrides likewise.",
    )
    policy: PolicyName = Field(
        default="stock",
        description="Whom it kills: stock, lru, largest, oracle, or an added policy.",
    )

    @model_validator(mode="after")
    def _ascends(self) -> Self:
        for key, table in (("minfree", self.minfree), ("adj", self.adj)):
            if table and list(table) != sorted(table):
                raise KeyFault(key, "must ascend: the killer uses the first slot that matches")
        return self


class KernelCosts(Spec):
    boot: Cycles = Field(default=1_600_000_000, description="Kernel start-up (assumed).")
    probe: Time = Field(
        default=fitted.KERNEL_PROBE, description="Waiting for hardware at start-up (fitted)."
    )
    fault: Cycles = Field(default=5_000, description="One page fault (assumed).")
    page_copy: Cycles = Field(default=10_000, description="Zeroing or copying a page (assumed).")
    page_read: Cycles = Field(default=20_000, description="File system work for a page (assumed).")
    page_scan: Cycles = Field(default=3_000, description="Reclaim looking at a page (assumed).")
    page_compress: Cycles = Field(default=200_000, description="Swapping a page out (assumed).")
    page_decompress: Cycles = Field(default=60_000, description="Swapping a page in (assumed).")
    page_entry: Cycles = Field(
        default=400, description="Copying or clearing a page entry (assumed)."
    )
    fork: Cycles = Field(
        default=2_000_000, description="A fork or an exit, before its pages (assumed)."
    )
    library: Cycles = Field(default=8_000_000, description="Linking one shared library (assumed).")
    process_slab: Size = Field(
        default=fitted.KERNEL_PROCESS_SLAB, description="Slab for each process (fitted)."
    )
    thread_slab: Size = Field(default=4 * KB, description="Slab for each thread (assumed).")


@dataclass(frozen=True)
class KernelRules:
    """From mm/vmscan.c, mm/memory.c and lowmemorykiller.c of each version."""

    version: str
    zero_page: bool = False  # reading untouched anonymous memory costs no page
    protects_active: bool = False  # the active list is scanned only while it is the longer one
    keeps_used_code: bool = False  # mapped pages in use stay on the active list
    second_lap: bool = False  # a mapped page must be used twice to be activated
    shrinkers_see_anon: bool = True  # swapless anonymous pages dilute the shrinkers' credit
    extra_free: bool = False  # it has /proc/sys/vm/extra_free_kbytes
    lmk_ignores_shmem: bool = False
    lmk_waits_for_victim: bool = False


_2_6_29 = KernelRules("2.6.29")
_2_6_32 = replace(
    _2_6_29,
    version="2.6.32",
    zero_page=True,
    protects_active=True,
    keeps_used_code=True,
    shrinkers_see_anon=False,
    lmk_waits_for_victim=True,
)
_2_6_35 = replace(_2_6_32, version="2.6.35", second_lap=True)
_3_4 = replace(_2_6_35, version="3.4.0", extra_free=True, lmk_ignores_shmem=True)

KERNELS = {"1.6": _2_6_29, "2.2": _2_6_32, "2.3": _2_6_35, "4.4": _3_4}
