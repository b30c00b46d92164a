"""Scenarios that repeat, as nearly as is known, what was done to each measured phone."""

from dataclasses import dataclass
from typing import Any


@dataclass(frozen=True, eq=False)
class Experiment:
    device: str
    scenario: dict[str, Any]


def _experiment(device: str, profile: str, *steps: object, **more: object) -> Experiment:
    return Experiment(device, {"profile": profile, "steps": ["boot", *steps], **more})


def _visit(app: str) -> tuple[object, ...]:
    return {"launch": app}, {"wait": "20s"}, {"snapshot": app}, "home", {"wait": "5s"}


_MINUTE = {"wait": "1min"}

G1 = _experiment("G1, Android 1.6", "g1", *_visit("browser"), *_visit("mail"), *_visit("contacts"))

# The only /proc/meminfo of a G1 is from a phone in use, with swap. Readings are averaged.
G1_IN_USE = _experiment(
    "G1 in use, with 24 MB of swap",
    "g1",
    *(
        step
        for app in ("browser", "mail", "maps", "messages", "contacts", "music") * 2
        for step in _visit(app)
    ),
    set={"swap.size": "24464KB"},
)

# Small idle apps stand in for the ROM's own, to make up its 24 Dalvik processes.
_STAND_INS: dict[str, object] = {
    f"idle{n}": {"extends": "protips", "package": f"com.example.idle{n}"} for n in range(7)
}
_NEXUS_APPS = (
    "systemui input-method phone launcher acore google-apps market media-provider settings "
    "desk-clock calendar-provider messages gallery protips"
)
_MIUI = {"boot_apps": [*_NEXUS_APPS.split(), *_STAND_INS], "dalvik.preload_resources": False}
_INSTALL = {"install": {"app": {"package": "com.example.test", "dex_size": "30KB"}}}  # size assumed
_PAUSE = {"wait": "10s"}
NEXUS_ONE = _experiment(
    "Nexus One, Android 2.3",
    "nexus-one",
    _MINUTE,
    _INSTALL,
    {"launch": "hello"},
    _PAUSE,
    apps=_STAND_INS,
    set=_MIUI,
)

# Its test app's second activity binds a service, whose process starts during the launch.
NEXUS_ONE_LATER = _experiment(
    NEXUS_ONE.device,
    "nexus-one",
    _MINUTE,
    _INSTALL,
    *({"launch": "hello"}, _PAUSE, "back", {"force_stop": "remote"}, {"wait": "70s"}) * 2,
    apps=_STAND_INS
    | {
        "hello": {"binds": ["remote/service"]},
        "remote": {
            "extends": "protips",
            "package": "com.example.remote",
            "services": {"service": {}},
        },
    },
    set=_MIUI,
)

# Measured on 2.1 and on a 2.2 development build; 2.2 is the nearest release that is modelled.
NEXUS_ONE_FROYO = _experiment(
    "Nexus One, Android 2.1 and 2.2",
    "nexus-one",
    _MINUTE,
    set={
        "android": "2.2",
        "boot_apps": [
            "input-method",
            "phone",
            "launcher",
            "acore",
            "google-apps",
            "media-provider",
            "desk-clock",
            "messages",
        ],
    },
)

EMULATOR = _experiment("Emulator, Android 2.3", "emulator-96mb", _MINUTE)
EMULATOR_FIRST_BOOT = _experiment(EMULATOR.device, "emulator-96mb", set={"dalvik.first_boot": True})

# The log's pids give the order of starting. A benchmark then makes the browser grow.
_FROYO_APPS = (
    "input-method phone launcher acore desk-clock media-provider bluetooth mail "
    "calendar-provider messages quick-search protips"
)
EMULATOR_KILLS = _experiment(
    "Emulator, Android 2.2, a growing browser",
    "emulator-96mb",
    _MINUTE,
    {"launch": "browser"},
    {"wait": "10s"},
    apps={"browser": {"native_heap": "40MB"}},
    set={"android": "2.2", "boot_apps": _FROYO_APPS.split()},
)

EMULATOR_LAUNCHES = _experiment(
    "Emulator, Android 1.x and 2.2, on unknown hosts",
    "emulator-96mb",
    _MINUTE,
    *_visit("contacts"),
    *_visit("messages"),
    set={"android": "2.2", "boot_apps": ["input-method", "phone", "launcher", "acore"]},
)

KITKAT = _experiment("MSM8916 with 512 MB, Android 4.4", "kitkat-512mb", {"wait": "4min"})

# The log line gives neither device nor file, only 3,139,948 bytes of LinearAlloc. The DEX is sized
# to need that much.
KITKAT_DEXOPT = _experiment(
    "An Android 4.x phone, updating a large app",
    "kitkat-512mb",
    {"install": {"app": {"package": "com.example.large", "dex_size": "5MB"}}},
)
