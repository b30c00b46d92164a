"""Android 2.3. No ROM's listing was found, so its libraries are 2.2's and its jars are assumed."""

from dataclasses import replace

from sim.spec.image import Code, Daemon, libraries, odex
from sim.spec.images.froyo import FROYO
from sim.spec.units import KB

# fmt: off
_SERVICES = (  # SystemServer.java
    "SurfaceFlinger", "sensorservice", "entropy", "power", "batteryinfo", "usagestats",
    "telephony.registry", "package", "activity", "meminfo", "cpuinfo", "permission", "account",
    "content", "battery", "hardware", "vibrator", "alarm", "window", "bluetooth", "bluetooth_a2dp",
    "device_policy", "statusbar", "clipboard", "input_method", "netstat", "network_management",
    "wifi", "connectivity", "throttle", "accessibility", "mount", "notification",
    "devicestoragemonitor", "location", "search", "dropbox", "wallpaper", "audio", "usb", "uimode",
    "backup", "appwidget", "diskstats",
)
# fmt: on

GINGERBREAD = replace(
    FROYO,
    runtime=(
        *(library for library in FROYO.runtime if "icudata" not in library.path),
        *libraries(("gui", 60 * KB), ("nfc_ndef", 5 * KB)),
    ),
    boot_class_path=(
        odex("core", 4600 * KB, 0.2),
        odex("bouncycastle", 680 * KB, 0.02),
        odex("ext", 1200 * KB, 0.03),
        odex("framework", 7600 * KB, 0.32),
        odex("android.policy", 190 * KB, 0.3),
        odex("services", 1650 * KB),
        odex("core-junit", 22 * KB),
    ),
    resources=(*FROYO.resources, Code("/system/usr/icu/icudt44l.dat", 5600 * KB, 0.02)),
    server_code=(odex("services", 1650 * KB, 0.7), *FROYO.server_code[1:]),
    daemons=FROYO.daemons | {"/sbin/ueventd": Daemon(size=90 * KB, heap=40 * KB)},
    services=_SERVICES,
    packages=60,
    zygote_java_heap=2735 * KB,  # a Nexus One's log, after preloading
    server_java_heap=2600 * KB,  # the same phone's dumpsys: 5,328 kB allocated, with the zygote's
    server_classes=1100,
    server_threads=52,
)
