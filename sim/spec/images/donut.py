"""Android 1.6, with the file sizes of a G1's ROM (SecretSemariten/wg-build, a6d09aa)."""

from sim.spec.image import Code, Daemon, Image, libraries, odex
from sim.spec.units import KB, MB

# fmt: off
_LIBC = libraries(("c", 240128, 0.5), ("stdc++", 5272), ("m", 136212), ("log", 13516))
_RUNTIME = libraries(
    ("dvm", 528240, 0.6), ("android_runtime", 479036, 0.5), ("utils", 312216, 0.5),
    ("sgl", 1290688, 0.35), ("ui", 200680, 0.4), ("sqlite", 282528, 0.6),
    ("nativehelper", 219528, 0.3), ("icuuc", 818700, 0.15), ("icudata", 1598052, 0.06),
    ("icui18n", 756260, 0.08), ("cutils", 55236), ("z", 79228), ("corecg", 59020),
    ("crypto", 647812), ("ssl", 146484), ("expat", 88604), ("media", 234676), ("EGL", 37244),
    ("GLESv1_CM", 21300), ("hardware", 5260), ("hardware_legacy", 31900), ("dbus", 272816),
    ("bluedroid", 5240), ("bluetooth", 61724), ("netutils", 17596), ("wpa_client", 9472),
    ("pixelflinger", 107772), ("skiagl", 43128), ("sonivox", 338396), ("emoji", 9648),
    ("gps", 80012), ("rpc", 25896), ("media_jni", 35828), ("exif", 40792),
    ("soundpool", 26504), ("FFTEm", 198088), ("srec_jni", 355564), ("drm1", 34096),
    ("drm1_jni", 13652), ("wbxml_jni", 9784), ("dl", 9216), ("webcore", 4300 * KB),
)
_MEDIA = libraries(
    ("utils", 312216, 0.3), ("media", 234676, 0.4), ("audioflinger", 124688, 0.7),
    ("mediaplayerservice", 101376, 0.3), ("cameraservice", 50708, 0.3), ("audio", 34920, 0.7),
    ("opencore_common", 850936), ("opencore_player", 804228), ("opencore_author", 302360),
    ("sonivox", 338396), ("vorbisidec", 115940), ("camera", 43604),
)
_SERVICES = (
    "SurfaceFlinger", "entropy", "power", "batteryinfo", "usagestats", "telephony.registry",
    "package", "activity", "meminfo", "cpuinfo", "activity.broadcasts", "activity.services",
    "activity.senders", "activity.providers", "permission", "content", "battery", "hardware",
    "alarm", "sensor", "window", "bluetooth", "bluetooth_a2dp", "statusbar", "clipboard",
    "input_method", "netstat", "wifi", "connectivity", "accessibility", "notification", "mount",
    "devicestoragemonitor", "location", "search", "checkin", "wallpaper", "audio", "appwidget",
)
# fmt: on

DONUT = Image(
    libc=_LIBC,
    runtime=_RUNTIME,
    boot_class_path=(
        odex("core", 4112832, 0.2),
        odex("ext", 1029184, 0.03),
        odex("framework", 6150 * KB, 0.33),  # its DEX is 5,595,128, and dexopt adds 13%
        odex("android.policy", 165896, 0.3),
        odex("services", 1098480),
    ),
    resources=(
        Code("/system/framework/framework-res.apk", 1697107, 0.25),
        Code("/system/fonts/DroidSans.ttf", 190044, 0.4),
    ),
    server_code=(
        odex("services", 1098480, 0.7),
        *libraries(("surfaceflinger", 234144, 0.6), ("hgl", 533452, 0.3), ("agl", 105708, 0.4)),
    ),
    daemons={
        "/init": Daemon(size=100 * KB, heap=96 * KB),
        "/sbin/adbd": Daemon(size=120 * KB, threads=4),
        "/system/bin/sh": Daemon(size=88 * KB),
        "/system/bin/servicemanager": Daemon(size=10 * KB, heap=16 * KB),
        "/system/bin/vold": Daemon(size=56 * KB, heap=48 * KB),
        "/system/bin/debuggerd": Daemon(size=22 * KB, heap=8 * KB),
        "/system/bin/installd": Daemon(heap=16 * KB),
        "/system/bin/keystore": Daemon(libraries=libraries(("crypto", 647812, 0.05))),
        "/system/bin/dbus-daemon": Daemon(
            size=112 * KB, heap=64 * KB, libraries=libraries(("dbus", 272816, 0.6))
        ),
        "/system/bin/rild": Daemon(
            heap=200 * KB,
            threads=6,
            libraries=libraries(("ril", 31692, 0.8), ("htc_ril", 277880, 0.5)),
        ),
        "/system/bin/mediaserver": Daemon(
            heap=700 * KB,
            threads=5,
            libraries=_MEDIA,
            services=("media.audio_flinger", "media.player", "media.camera"),
            cycles=200_000_000,
        ),
        "/system/bin/bootanimation": Daemon(
            heap=600 * KB, threads=3, libraries=libraries(("sgl", 1290688, 0.1))
        ),
    },
    services=_SERVICES,
    packages=71,
    zygote_java_heap=2200 * KB,
    zygote_native_heap=1400 * KB,
    server_classes=900,
    server_java_heap=2500 * KB,
    server_native_heap=4 * MB,
    server_threads=36,
)
