"""How each release's init reads rc files and treats properties and services.

From system/core/init at AOSP's android-1.6_r2, 2.2_r1, 2.3.7_r1, 4.0.4_r1, 4.4.4_r2 and
14.0.0_r1. All six can be checked. 4.0 and 14 cannot be booted, so their rows leave out what only
a running init needs.
"""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Literal

from sim.spec.ids import IDS_BY_RELEASE

MANY = 1 << 30
Keywords = Mapping[str, tuple[int, int]]  # the fewest and the most arguments

# Init's own steps among the boot's triggers.
DEFAULT_PROPS, OTHER_PROPS, PROPERTY_TRIGGERS = "<default.prop>", "<build.prop>", "<triggers on>"


@dataclass(frozen=True)
class Dialect:
    name: str
    commands: Keywords
    options: Keywords
    idle: tuple[str, ...]  # keywords that are accepted and do nothing
    ids: Mapping[str, int]
    stages: tuple[str, ...]  # the boot, in order
    writers: tuple[tuple[str, str], ...]  # a property prefix, and a user who may set it
    events: tuple[str, ...] = ()  # that init fires in other circumstances
    usual_events: tuple[str, ...] = ()  # that the release's init.rc fires
    usual_classes: tuple[str, ...] = ("default",)  # that it starts

    # Reading.
    most_words: int = 64
    sound_escapes: bool = False  # \n does not also leave its letter, and \ CR LF continues a line
    imports: Literal["command", "at once", "after the file"] = "command"
    reads_hardware_file: bool = True  # /init.HARDWARE.rc, without an import
    expansion: Literal["none", "whole value", "values", "everywhere"] = "none"
    service_name: str = r"[A-Za-z0-9_-]*"
    longest_service_name: int = 16
    socket_types: tuple[str, ...] = ("stream", "dgram")
    joins_triggers: bool = False  # with &&
    wildcard: bool = False  # property:name=*
    strict: bool = False  # a bad id or mode drops its line, and stray lines are logged
    vendor_ids: str | None = None  # a pattern for names that a device's own passwd file defines

    # Properties.
    property_name: str = r"(?s).+"
    longest_property_name: int = 31
    long_read_only: bool = False  # ro. values may pass the usual limit
    most_properties: int = 247
    local_prop_needs_debuggable: bool = False
    controls: tuple[str, ...] = ("start", "stop")

    # Running.
    drains: bool = True  # a trigger's actions run at once, even from inside another action
    queues_once: bool = False  # an action that is already waiting is not queued again
    stop_signal: int = 15
    restart_waits: bool = False  # for the old process to exit, and then runs `onrestart`


def _keywords(text: str, most: int | None = None) -> dict[str, tuple[int, int]]:
    """`name:1` takes one argument, `name:1-3` one to three, and `name:1-` one or more."""
    table = {}
    for entry in text.split():
        name, _, counts = entry.partition(":")
        least, dash, top = counts.partition("-")
        table[name] = int(least), most or (int(top or MANY) if dash else int(least))
    return table


def _commands(text: str) -> dict[str, tuple[int, int]]:
    """Through 4.4 the parser checks only for too few arguments."""
    return _keywords(text, MANY)


def _writers(**prefixes: str) -> tuple[tuple[str, str], ...]:
    return tuple((prefix, user) for user, text in prefixes.items() for prefix in text.split())


_1_6 = Dialect(
    name="1.6",
    commands=_commands(
        "chmod:2 chown:2 class_start:1 class_stop:1 device:4 domainname:1 exec:1 export:2 "
        "hostname:1 ifup:1 import:1 insmod:1 loglevel:1 mkdir:1 mount:3 restart:1 setkey:0 "
        "setprop:2 setrlimit:3 start:1 stop:1 symlink:1 sysclktz:1 trigger:1 write:2"
    ),
    options=_keywords(
        "capability:0- class:1 console:0- critical:0- disabled:0- group:1-7 keycodes:1- "
        "oneshot:0- onrestart:1- setenv:2- socket:3- user:1"
    ),
    idle=("capability", "exec", "import", "trigger"),
    ids=IDS_BY_RELEASE["1.6"],
    stages=(
        "early-init", DEFAULT_PROPS, "init", OTHER_PROPS, "early-boot", "boot", PROPERTY_TRIGGERS,
    ),
    writers=_writers(
        radio="net.rmnet0. net.gprs. ril. gsm. net.dns",
        system="net. dev. runtime. hw. sys. service. wlan. dhcp. vpn. persist.sys. "
        "persist.service.",
        dhcp="dhcp.",
        vpn="vpn.",
        shell="debug. log. service.adb.root",
    ),
)  # fmt: skip
_2_2 = replace(
    _1_6,
    name="2.2",
    commands={**_1_6.commands, **_commands("chdir:1 chroot:1 copy:2")},
    options={**_1_6.options, **_keywords("group:1-13 ioprio:2")},
    idle=("capability", "exec"),
    writers=_1_6.writers + _writers(radio="net.ppp persist.radio", system="persist.security."),
)
_2_3 = replace(
    _2_2,
    name="2.3",
    commands={k: n for k, n in _2_2.commands.items() if k != "device"} | _commands("wait:1"),
    ids=IDS_BY_RELEASE["2.3"],
    stages=(*_2_2.stages[:3], "early-fs", "fs", "post-fs", *_2_2.stages[3:]),
    socket_types=("stream", "dgram", "seqpacket"),
    drains=False,
)
_4_0 = replace(
    _2_3,
    name="4.0",
    commands={k: n for k, n in _2_3.commands.items() if k != "import"}
    | _commands("class_reset:1 load_persist_props:0 rm:1 rmdir:1"),
    ids=IDS_BY_RELEASE["4.0"],
    stages=(*_2_3.stages[:6], "post-fs-data", *_2_3.stages[6:]),
    writers=tuple(writer for writer in _2_3.writers if writer[0] != "vpn.")
    + _writers(radio="net.qmi net.lte net.cdma sys.usb.config", shell="service.adb.tcp.port"),
    events=("charger", "nonencrypted"),
    usual_classes=("core", "main", "late_start", "charger"),
    imports="at once",
    expansion="whole value",
    wildcard=True,
    controls=("start", "stop", "restart"),
    stop_signal=9,
)
_4_4 = replace(
    _4_0,
    name="4.4",
    commands={
        **_4_0.commands,
        **_commands(
            "mount_all:1 powerctl:1 restorecon:1 setcon:1 setenforce:1 setsebool:2 swapon_all:1"
        ),
    },
    options={**_4_0.options, **_keywords("seclabel:1")},
    ids=IDS_BY_RELEASE["4.4"],
    stages=(DEFAULT_PROPS, *(stage for stage in _4_0.stages if stage != DEFAULT_PROPS)),
    writers=_4_0.writers
    + _writers(
        shell="sys.powerctl",
        system="debug. selinux.",
        bluetooth="bluetooth. persist.service.bdroid.",
    ),
    imports="after the file",
    reads_hardware_file=False,
    expansion="values",
    property_name=r"[A-Za-z0-9_-]+(\.[A-Za-z0-9_-]+)*",
    most_properties=MANY,
    local_prop_needs_debuggable=True,
    queues_once=True,
    restart_waits=True,
)
_MODERN_NAME = r"[A-Za-z0-9_@:-]+(\.[A-Za-z0-9_@:-]+)*"
_14 = replace(
    _4_4,
    name="14",
    commands=_keywords(
        "bootchart:1 chmod:2 chown:2-3 class_reset:1 class_restart:1-2 class_start:1 class_stop:1 "
        "copy:2 copy_per_line:2 domainname:1 enable:1 enter_default_mount_ns:0 exec:1- "
        "exec_background:1- exec_start:1 export:2 hostname:1 ifup:1 init_user0:0 insmod:1- "
        "installkey:1 interface_restart:1 interface_start:1 interface_stop:1 load_exports:1 "
        "load_persist_props:0 load_system_props:0 loglevel:1 mark_post_data:0 mkdir:1-6 mount:3- "
        "mount_all:0- perform_apex_config:0 readahead:1-2 remount_userdata:0 restart:1-2 "
        "restorecon:1- restorecon_recursive:1- rm:1 rmdir:1 setprop:2 setrlimit:3 start:1 stop:1 "
        "swapon_all:0-1 symlink:2 sysclktz:1 trigger:1 umount:1 umount_all:0-1 "
        "update_linker_config:0 verity_update_state:0 wait:1-2 wait_for_prop:2 write:2"
    ),
    options=_keywords(
        "capabilities:0- class:1- console:0-1 critical:0-2 disabled:0 enter_namespace:2 file:2 "
        "gentle_kill:0 group:1-13 interface:2 ioprio:2 keycodes:1- memcg.limit_in_bytes:1 "
        "memcg.limit_percent:1 memcg.limit_property:1 memcg.soft_limit_in_bytes:1 "
        "memcg.swappiness:1 namespace:1-2 oneshot:0 onrestart:1- oom_score_adjust:1 override:0 "
        "priority:1 reboot_on_failure:1 restart_period:1 rlimit:3 seclabel:1 setenv:2 shutdown:1 "
        "sigstop:0 socket:3-6 stdio_to_kmsg:0 task_profiles:1- timeout_period:1 updatable:0 "
        "user:1 writepid:1-"
    ),
    idle=(),
    ids=IDS_BY_RELEASE["14"],
    stages=("early-init", "init", "late-init"),
    events=(
        "charger", "nonencrypted", "shutdown", "userspace-reboot-requested",
        "userspace-reboot-resume",
    ),
    usual_events=(
        "early-fs", "fs", "post-fs", "late-fs", "post-fs-data", "load_bpf_programs",
        "zygote-start", "firmware_mounts_complete", "early-boot", "boot",
    ),
    usual_classes=("core", "main", "late_start", "charger", "hal", "early_hal", "animation"),
    most_words=MANY,
    sound_escapes=True,
    expansion="everywhere",
    service_name=_MODERN_NAME,
    longest_service_name=92,
    joins_triggers=True,
    strict=True,
    vendor_ids=r"(vendor|odm|product|system_ext|system|oem)_\w+|u\d+_\w+",
    property_name=_MODERN_NAME,
    longest_property_name=MANY,
    long_read_only=True,
)  # fmt: skip

DIALECTS = {dialect.name: dialect for dialect in (_1_6, _2_2, _2_3, _4_0, _4_4, _14)}
