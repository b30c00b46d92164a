"""Android's fixed user and group ids (system/core, android_filesystem_config.h, 1.6)."""

ROOT, SYSTEM, RADIO, MEDIA, SHELL = 0, 1000, 1001, 1013, 2000
FIRST_APP = 10000

IDS = {
    "root": ROOT, "system": SYSTEM, "radio": RADIO, "bluetooth": 1002, "graphics": 1003,
    "input": 1004, "audio": 1005, "camera": 1006, "log": 1007, "compass": 1008, "mount": 1009,
    "wifi": 1010, "adb": 1011, "install": 1012, "media": MEDIA, "dhcp": 1014, "sdcard_rw": 1015,
    "vpn": 1016, "keystore": 1017, "shell": SHELL, "cache": 2001, "diag": 2002,
    "net_bt_admin": 3001, "net_bt": 3002, "inet": 3003, "net_raw": 3004, "net_admin": 3005,
    "misc": 9998, "nobody": 9999,
}  # fmt: skip
