"""Android 2.2, with the file sizes of an FRF91 build (JetDroid/JetPlatform_binary, 94b33fa)."""

from dataclasses import replace

from sim.spec.image import Code, Daemon, libraries, odex
from sim.spec.images.donut import DONUT
from sim.spec.units import KB

# fmt: off
_RUNTIME = libraries(
    ("dvm", 561152, 0.6), ("android_runtime", 477676, 0.5), ("utils", 151660, 0.6),
    ("binder", 149428, 0.6), ("skia", 1134348, 0.4), ("ui", 80268, 0.5),
    ("surfaceflinger_client", 97140, 0.4), ("sqlite", 321836, 0.6), ("nativehelper", 202976, 0.3),
    ("icuuc", 885004, 0.15), ("icudata", 5600 * KB, 0.02), ("icui18n", 934472, 0.08),
    ("cutils", 59368), ("z", 79228), ("jpeg", 223744), ("crypto", 649880), ("ssl", 159092),
    ("expat", 88604), ("media", 380708), ("EGL", 36100), ("GLESv1_CM", 21424), ("GLESv2", 17328),
    ("ETC1", 9240), ("hardware", 5264), ("hardware_legacy", 22068), ("netutils", 17596),
    ("wpa_client", 9488), ("pixelflinger", 107772), ("skiagl", 43140), ("sonivox", 338392),
    ("emoji", 9652), ("media_jni", 53304), ("exif", 40784), ("camera_client", 77744),
    ("stagefright", 705292), ("stlport", 243764), ("soundpool", 26544), ("dbus", 270 * KB),
    ("FFTEm", 198080), ("srec_jni", 355568), ("drm1", 34092), ("drm1_jni", 13652), ("dl", 9216),
    ("stagefright_amrnb_common", 51456), ("stagefright_avc_common", 21604), ("vorbisidec", 116976),
    ("bluetooth", 60 * KB), ("webcore", 4800 * KB),
)
_MEDIA = libraries(
    ("utils", 151660, 0.4), ("binder", 149428, 0.5), ("media", 380708, 0.4),
    ("audioflinger", 213652, 0.7), ("mediaplayerservice", 123472, 0.3),
    ("cameraservice", 72200, 0.3), ("stagefright", 705292), ("opencore_common", 838676),
    ("opencore_player", 775688), ("sonivox", 338392), ("vorbisidec", 116976),
)
# 2.3's list (SystemServer.java), less what came with 2.3. The order is assumed to be the same.
_SERVICES = (
    "SurfaceFlinger", "entropy", "power", "batteryinfo", "usagestats", "telephony.registry",
    "package", "activity", "meminfo", "cpuinfo", "permission", "account", "content", "battery",
    "hardware", "vibrator", "alarm", "sensor", "window", "bluetooth", "bluetooth_a2dp",
    "device_policy", "statusbar", "clipboard", "input_method", "netstat", "network_management",
    "wifi", "connectivity", "throttle", "accessibility", "mount", "notification",
    "devicestoragemonitor", "location", "search", "dropbox", "wallpaper", "audio", "uimode",
    "backup", "appwidget", "diskstats",
)
# fmt: on

FROYO = replace(
    DONUT,
    libc=libraries(("c", 270068, 0.5), ("stdc++", 5268), ("m", 132116), ("log", 13520)),
    runtime=_RUNTIME,
    # Each is its DEX plus the 13% that dexopt adds on 1.6.
    boot_class_path=(
        odex("core", 5420 * KB, 0.16),
        odex("ext", 620 * KB, 0.03),
        odex("framework", 7030 * KB, 0.32),
        odex("android.policy", 200 * KB, 0.3),
        odex("services", 1490 * KB),
    ),
    resources=(
        Code("/system/framework/framework-res.apk", 4600 * KB, 0.12),
        Code("/system/fonts/DroidSans.ttf", 190044, 0.4),
    ),
    server_code=(
        odex("services", 1490 * KB, 0.7),
        *libraries(("surfaceflinger", 170840, 0.6), ("android_servers", 18172, 0.8)),
    ),
    daemons=DONUT.daemons
    | {
        "/system/bin/netd": Daemon(size=40 * KB, heap=80 * KB, threads=4),
        "/system/bin/vold": Daemon(size=60 * KB, heap=80 * KB, threads=4),
        "/system/bin/mediaserver": replace(
            DONUT.daemons["/system/bin/mediaserver"],
            libraries=_MEDIA,
            services=("media.audio_flinger", "media.player", "media.camera", "media.audio_policy"),
        ),
        "/system/bin/bootanimation": replace(
            DONUT.daemons["/system/bin/bootanimation"], libraries=libraries(("skia", 1134348, 0.1))
        ),
    },
    services=_SERVICES,
    packages=47,
    zygote_java_heap=2300 * KB,
    server_classes=1000,
    server_threads=44,
)
