"""What was measured on real phones, and which of it the calibration may see.

The Nexus One's first boot and the G1's few figures are fitted. Every other phone, and the rest of
the Nexus One's figures, are held out.
"""

from collections.abc import Iterator, Mapping
from typing import NamedTuple

from sim.results.accuracy import Kind, Role
from sim.study.accuracy import experiments as on
from sim.study.accuracy import probes
from sim.study.accuracy.experiments import Experiment
from sim.study.accuracy.probes import Probe, launch, meminfo, pause, phase

SOURCES = {
    "g1-cm": "sarathlakshman.com, 2009-09-18: a G1 on a 1.5-based CyanogenMod with swap",
    "g1-review": "inspirephones.com: a reviewer's timing of power-on to home, on Android 1.0",
    "n1-a": "sonyxperiadev/ChkBugReport, examples, bugreport_deadlock.txt: MIUI on 2.3.5",
    "n1-b": "the same phone's next boot, bugreport_aidldeadlock.txt; medians where it has several",
    "n1-2.1": "stackoverflow.com/a/2299813: procrank on a phone inferred to be a Nexus One on 2.1",
    "n1-2.2": "AOSP platform_dalvik, commit 77514abea: a developer's timing",
    "emu-ps": "Karim Yaghmour, Embedded Android: ps just after boot, and boot times",
    "emu-lmk": "blog.kmckk.com/archives/2795577.html: the kernel's log during the V8 benchmark",
    "logcat": "lines of logcat in public tutorials and bug reports; the devices are not stated",
    "msm8916": "dumpsys meminfo in public device notes, 275 s after boot; perhaps a modem stick",
}
_KINDS: dict[str, Kind] = {"kB": "memory", "pages": "memory", "s": "time", "ms": "time"}
_FIELDS = {
    "rss": "RSS",
    "pss": "PSS",
    "uss": "USS",
    "private_dirty": "priv. dirty",
    "shared_dirty": "shared dirty",
}


class Observation(NamedTuple):
    experiment: Experiment
    role: Role
    source: str
    quantity: str
    measured: float
    unit: str
    probe: Probe

    @property
    def kind(self) -> Kind:
        return _KINDS.get(self.unit, "order")


Row = tuple[str, float, str, Probe]


def _from(experiment: Experiment, role: Role, source: str, *rows: Row) -> Iterator[Observation]:
    return (Observation(experiment, role, source, *row) for row in rows)


def _processes(fields: str, table: Mapping[str, tuple[int, ...]]) -> Iterator[Row]:
    for name, figures in table.items():
        for field, kb in zip(fields.split(), figures, strict=True):
            yield f"{name} {_FIELDS[field]}", kb, "kB", probes.usage(name, field)


def _meminfo(last: int = 1, **figures: int) -> Iterator[Row]:
    return ((key, kb, "kB", meminfo(key, last)) for key, kb in figures.items())


_VICTIMS = {
    "media-provider": 3646, "desk-clock": 3488, "bluetooth": 3472, "mail": 3593,
    "calendar-provider": 3477, "messages": 3594, "quick-search": 3266, "protips": 3172,
}  # fmt: skip

# fmt: off
OBSERVATIONS = (
    *_from(on.G1, "predicted", "g1-cm", *_meminfo(MemTotal=97880)),
    *_from(on.G1, "fitted", "g1-cm", ("collection pause", 148, "ms", pause())),
    *_from(on.G1, "fitted", "g1-review", ("boot", 49, "s", phase("enable_screen"))),
    *_from(on.G1_IN_USE, "fitted", "g1-cm", *_meminfo(6, PageTables=4112, Slab=6044)),
    *_from(on.G1_IN_USE, "predicted", "g1-cm",
           *_meminfo(6, AnonPages=52148, Cached=22584, Mapped=15852)),

    *_from(on.NEXUS_ONE, "fitted", "n1-a",
           ("kernel and init", 9.605, "s", phase("start")),
           ("zygote's VM start", 2.439, "s", phase("preload_start", "start")),
           ("preload", 5.799, "s", phase("preload_end", "preload_start")),
           ("package scan", 3.756, "s", phase("pms_ready", "pms_start")),
           ("other services", 1.477, "s", phase("ams_ready", "pms_ready")),
           ("zygote's last pause", 25, "ms", probes.last_pause("zygote")),
           ("small dexopt, load", 7.5, "ms", probes.dexopt("load")),
           ("its verify and opt", 41.5, "ms", probes.dexopt("verify_opt")),
           ("hello, cold launch", 486, "ms", launch("hello", "cold")),
           *_meminfo(MemTotal=415248, Slab=8516, KernelStack=3352, PageTables=8888),
           *_processes("rss", {"zygote": (27180,), "mediaserver": (4640,)}),
           *_processes("rss pss private_dirty shared_dirty", {
               "system_server": (44080, 26075, 18456, 7056),
               "hello": (18056, 3613, 2680, 8296),
               "protips": (14436, 2023, 1436, 8848),  # there, com.svox.pico: as small and as idle
               "input-method": (19908, 5079, 3884, 8076),
               "acore": (22356, 7425, 4464, 8200),
               "google-apps": (24992, 8954, 6312, 7716),
               "media-provider": (17996, 3878, 2812, 8300),
               "messages": (17692, 3730, 2516, 8408),
           })),
    *_from(on.NEXUS_ONE, "predicted", "n1-a",
           ("ready to home screen", 10.599, "s", phase("enable_screen", "ams_ready")),
           *_meminfo(AnonPages=125344, Cached=57684, Mapped=37124),
           *_processes("pss private_dirty", {
               "systemui": (8415, 7012), "phone": (13845, 11372), "launcher": (26288, 24336),
               "market": (6168, 3636), "settings": (3142, 2148), "desk-clock": (3104, 2348),
               "calendar-provider": (3369, 2500), "gallery": (2405, 1704),
           })),
    *_from(on.NEXUS_ONE_LATER, "predicted", "n1-b",
           ("second boot", 32.645, "s", phase("enable_screen")),
           ("its system_server start", 5.812, "s", phase("ams_ready", "system_run")),
           ("small dexopt, load", 17.5, "ms", probes.dexopt("load")),
           ("its verify and opt", 75.5, "ms", probes.dexopt("verify_opt")),
           ("hello, warm launch", 266, "ms", launch("hello", "warm")),
           ("system_server's pause", 50, "ms", pause("system_server")),
           ("launcher's pause", 67, "ms", pause("launcher", after_s=90)),
           ("idle phone, app's pause", 60, "ms", pause(after_s=90)),
           ("concurrent pauses", 9, "ms", pause(concurrent=True))),

    *_from(on.NEXUS_ONE_FROYO, "predicted", "n1-2.2",
           ("preload", 2.227, "s", phase("preload_end", "preload_start"))),
    *_from(on.NEXUS_ONE_FROYO, "predicted", "n1-2.1", *_processes("rss pss uss", {
        "zygote": (25724, 5774, 3668),
        "system_server": (48668, 25850, 21284),
        "launcher": (39088, 17587, 13792),
        "google-apps": (26956, 8751, 7308),
        "phone": (24296, 6249, 4824),
        "input-method": (23016, 5864, 4748),
        "acore": (24096, 5667, 4340),
    })),

    *_from(on.EMULATOR, "fitted", "emu-ps", ("boot", 40, "s", phase("enable_screen"))),
    *_from(on.EMULATOR_FIRST_BOOT, "predicted", "emu-ps",
           ("first boot, with dexopt", 75, "s", phase("enable_screen"))),
    *_from(on.EMULATOR, "predicted", "emu-ps",
           *_processes("rss", {
               "zygote": (16348,), "mediaserver": (1104,), "system_server": (25232,),
               "input-method": (17576,), "phone": (17952,), "systemui": (17656,),
               "launcher": (22900,), "acore": (18024,), "media-provider": (17032,),
               "bluetooth": (16672,), "mail": (17844,), "music": (15792,),
               "quick-search": (16444,), "protips": (15404,), "gallery": (17152,),
           })),
    *_from(on.EMULATOR_KILLS, "predicted", "emu-lmk",
           ("kills in the logged order", 28, "pairs", probes.pairs_in_order(list(_VICTIMS))),
           *((f"{app} killed at", size, "pages", probes.victim_size(app))
             for app, size in _VICTIMS.items())),
    *_from(on.EMULATOR_LAUNCHES, "predicted", "logcat",
           ("contacts, cold launch", 983, "ms", launch("contacts", "cold")),
           ("messages, cold launch", 2478, "ms", launch("messages", "cold")),
           ("contacts' pause", 63, "ms", pause("contacts")),
           ("system_server's pause", 94, "ms", pause("system_server"))),

    *_from(on.KITKAT, "fitted", "msm8916", *_meminfo(MemTotal=402324, Slab=40168)),
    *_from(on.KITKAT, "predicted", "msm8916", *_processes("pss", {
        "zygote": (15585,), "surfaceflinger": (7434,), "mediaserver": (5742,),
        "system_server": (16846,), "systemui": (9322,), "phone": (8504,), "input-method": (5602,),
        "acore": (5541,), "media-provider": (4549,), "settings": (3504,),
        "calendar-provider": (3097,),
    })),
    *_from(on.KITKAT_DEXOPT, "fitted", "logcat",
           ("dexopt, load", 159, "ms", probes.dexopt("load")),
           ("dexopt, verify and opt", 977, "ms", probes.dexopt("verify_opt"))),
)
# fmt: on
