"""Android 4.4, with the file sizes of an Alcatel Pixi 3 (qwertyuiii-code/pixi3_4_dump, 3eeeece)."""

from dataclasses import replace

from sim.spec.image import Code, Daemon, libraries, odex
from sim.spec.images.gingerbread import GINGERBREAD
from sim.spec.units import KB, MB

# fmt: off
_RUNTIME = libraries(
    ("dvm", 789912, 0.55), ("android_runtime", 753048, 0.5), ("skia", 2692548, 0.25),
    ("hwui", 235580, 0.6), ("utils", 90 * KB, 0.6), ("binder", 150 * KB, 0.6),
    ("androidfw", 130 * KB, 0.6), ("ui", 50 * KB, 0.5), ("gui", 250 * KB, 0.4),
    ("sqlite", 340 * KB, 0.6), ("javacore", 190 * KB, 0.4), ("icuuc", 1000 * KB, 0.15),
    ("icui18n", 1200 * KB, 0.08), ("harfbuzz_ng", 280 * KB, 0.3), ("ft2", 340 * KB, 0.3),
    ("cutils", 45 * KB), ("z", 90 * KB), ("jpeg", 220 * KB), ("png", 130 * KB),
    ("crypto", 880 * KB), ("ssl", 210 * KB), ("expat", 85 * KB), ("media", 600 * KB),
    ("EGL", 280 * KB), ("GLESv2", 25 * KB), ("hardware_legacy", 25 * KB), ("stlport", 220 * KB),
    ("media_jni", 180 * KB), ("camera_client", 170 * KB), ("stagefright", 1300 * KB),
    ("sonivox", 330 * KB), ("webviewchromium", 15 * MB),
)
_MEDIA = libraries(
    ("utils", 90 * KB, 0.4), ("binder", 150 * KB, 0.5), ("media", 600 * KB, 0.4),
    ("audioflinger", 350 * KB, 0.7), ("mediaplayerservice", 400 * KB, 0.3),
    ("cameraservice", 450 * KB, 0.3), ("stagefright", 1300 * KB, 0.2), ("sonivox", 330 * KB),
)
# Assumed: 2.3's, less those that left system_server, with the main later ones.
_SERVICES = (
    *(n for n in GINGERBREAD.services if n not in ("SurfaceFlinger", "netstat", "throttle")),
    "display", "user", "procstats", "appops", "input", "lock_settings", "netstats", "netpolicy",
    "wifip2p", "textservices", "country_detector", "dreams", "print", "media_router",
)
# fmt: on

KITKAT = replace(
    GINGERBREAD,
    prelinked=False,
    libc=libraries(("c", 400700, 0.4), ("stdc++", 5 * KB), ("m", 100 * KB), ("log", 14 * KB)),
    runtime=_RUNTIME,
    boot_class_path=(
        odex("core", 3253104, 0.3),
        odex("conscrypt", 375584, 0.05),
        odex("okhttp", 214688),
        odex("core-junit", 27688),
        odex("bouncycastle", 1117280, 0.02),
        odex("ext", 1515560, 0.03),
        odex("framework", 10200 * KB, 0.35),  # its DEX is 9,620,432
        odex("framework2", 1836792, 0.15),
        odex("telephony-common", 2569232, 0.02),
        odex("voip-common", 174760),
        odex("mms-common", 150728),
        odex("android.policy", 295472, 0.3),
        odex("services", 4640 * KB),  # its DEX is 4,373,500
        odex("apache-xml", 1378824),
        odex("webviewchromium", 709408),
    ),
    resources=(
        Code("/system/framework/framework-res.apk", 10 * MB, 0.08),
        Code("/system/fonts/Roboto-Regular.ttf", 112 * KB, 0.5),
        Code("/system/usr/icu/icudt51l.dat", 10 * MB, 0.02),
    ),
    server_code=(odex("services", 4640 * KB, 0.55), *libraries(("android_servers", 90 * KB, 0.6))),
    daemons=GINGERBREAD.daemons
    | {
        "/sbin/healthd": Daemon(size=120 * KB, heap=24 * KB),
        "/system/bin/drmserver": Daemon(
            heap=400 * KB, threads=2, libraries=_MEDIA[:3], services=("drm.drmManager",)
        ),
        "/system/bin/surfaceflinger": Daemon(
            heap=4 * MB,
            threads=10,
            libraries=libraries(
                ("surfaceflinger", 260 * KB, 0.7), ("gui", 250 * KB, 0.6), ("gpu", 2 * MB, 0.6)
            ),
            services=("SurfaceFlinger",),
            cycles=300_000_000,
        ),
        "/system/bin/mediaserver": replace(
            GINGERBREAD.daemons["/system/bin/mediaserver"], heap=2 * MB, libraries=_MEDIA
        ),
        "/system/bin/bootanimation": replace(
            GINGERBREAD.daemons["/system/bin/bootanimation"],
            libraries=libraries(("skia", 2692548, 0.05)),
        ),
    },
    services=_SERVICES,
    packages=82,
    zygote_java_heap=3500 * KB,
    zygote_native_heap=3 * MB,
    server_classes=1600,
    server_java_heap=3500 * KB,
    server_threads=64,
)
