"""Android's fixed user and group ids (system/core, android_filesystem_config.h of each release)."""

ROOT, SYSTEM, RADIO, MEDIA, SHELL = 0, 1000, 1001, 1013, 2000
FIRST_APP = 10000

# fmt: off
IDS = {
    "root": ROOT, "system": SYSTEM, "radio": RADIO, "bluetooth": 1002, "graphics": 1003,
    "input": 1004, "audio": 1005, "camera": 1006, "log": 1007, "compass": 1008, "mount": 1009,
    "wifi": 1010, "adb": 1011, "install": 1012, "media": MEDIA, "dhcp": 1014, "sdcard_rw": 1015,
    "vpn": 1016, "keystore": 1017, "shell": SHELL, "cache": 2001, "diag": 2002,
    "net_bt_admin": 3001, "net_bt": 3002, "inet": 3003, "net_raw": 3004, "net_admin": 3005,
    "misc": 9998, "nobody": 9999,
}
_2_3 = IDS | {"usb": 1018, "gps": 1021, "nfc": 1025}
_4_0 = _2_3 | {
    "drm": 1019, "media_rw": 1023, "mtp": 1024, "drmrpc": 1026, "net_bw_stats": 3006,
    "net_bw_acct": 3007,
}
_4_4 = _4_0 | {
    "mdnsr": 1020, "nfc": 1027, "sdcard_r": 1028, "clat": 1029, "loop_radio": 1030,
    "mediadrm": 1031, "package_info": 1032, "sdcard_pics": 1033, "sdcard_av": 1034,
    "sdcard_all": 1035, "net_bt_stack": 3008,
}
_FROM_1036 = (
    "logd", "shared_relro", "dbus", "tlsdate", "mediaex", "audioserver", "metrics_coll",
    "metricsd", "webserv", "debuggerd", "mediacodec", "cameraserver", "firewall", "trunks",
    "nvram", "dns", "dns_tether", "webview_zygote", "vehicle_network", "media_audio",
    "media_video", "media_image", "tombstoned", "media_obb", "ese", "ota_update",
    "automotive_evs", "lowpan", "hsm", "reserved_disk", "statsd", "incidentd", "secure_element",
    "lmkd", "llkd", "iorapd", "gpu_service", "network_stack", "gsid", "fsverity_cert",
    "credstore", "external_storage", "ext_data_rw", "ext_obb_rw", "context_hub",
    "virtualizationservice", "artd", "uwb", "thread_network", "diced", "dmesgd", "jc_weaver",
    "jc_strongbox", "jc_identitycred", "sdk_sandbox", "security_log_writer", "prng_seeder",
)
_14 = (
    {name: number for name, number in _4_4.items() if name != "net_bt_stack"}
    | {name: number for number, name in enumerate(_FROM_1036, 1036)}
    | {"daemon": 1, "bin": 2, "sys": 3, "readproc": 3009, "wakelock": 3010, "uhid": 3011}
    | {"readtracefs": 3012, "everybody": 9997}
)
# fmt: on

IDS_BY_RELEASE = {"1.6": IDS, "2.2": IDS, "2.3": _2_3, "4.0": _4_0, "4.4": _4_4, "14": _14}


def user_name(uid: int, android: str) -> str:
    """As `ps` prints it."""
    if uid >= FIRST_APP:
        return f"app_{uid - FIRST_APP}"
    return next((n for n, number in IDS_BY_RELEASE[android].items() if number == uid), str(uid))
