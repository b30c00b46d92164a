"""How each release's tools lay out what they print.

From toolbox/ and logcat/ in system/core, procrank and showmap in system/extras, and the dump
methods of the services in frameworks/base.
"""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Literal

EPOCH = 946_684_800  # of the clock and every file: 2000-01-01, as the phone knows no date
_INTERNAL = "com.android.internal."


def _descriptors(prefix: str, **names: str) -> dict[str, str]:
    return {name.replace("__", "."): prefix + interface for name, interface in names.items()}


# fmt: off
_DESCRIPTORS = _descriptors(
    "android.", SurfaceFlinger="ui.ISurfaceComposer", sensorservice="gui.SensorServer",
    power="os.IPowerManager", package="content.pm.IPackageManager",
    activity="app.IActivityManager", permission="os.IPermissionController",
    account="accounts.IAccountManager", content="content.IContentService",
    hardware="os.IHardwareService", vibrator="os.IVibratorService", alarm="app.IAlarmManager",
    sensor="hardware.ISensorService", window="view.IWindowManager",
    bluetooth="bluetooth.IBluetoothDevice", bluetooth_a2dp="bluetooth.IBluetoothA2dp",
    device_policy="app.admin.IDevicePolicyManager", statusbar="app.IStatusBar",
    clipboard="text.IClipboard", netstat="os.INetStatService",
    network_management="os.INetworkManagementService", wifi="net.wifi.IWifiManager",
    connectivity="net.IConnectivityManager", throttle="net.IThrottleManager",
    accessibility="view.accessibility.IAccessibilityManager", mount="os.IMountService",
    notification="app.INotificationManager", location="location.ILocationManager",
    search="app.ISearchManager", checkin="os.ICheckinService", wallpaper="app.IWallpaperService",
    audio="media.IAudioService", usb="hardware.usb.IUsbManager", uimode="app.IUiModeManager",
    backup="app.backup.IBackupManager", media__audio_flinger="media.IAudioFlinger",
    media__player="hardware.IMediaPlayerService", media__camera="hardware.ICameraService",
    media__audio_policy="media.IAudioPolicyService",
) | _descriptors(
    _INTERNAL, batteryinfo="app.IBatteryStats", usagestats="app.IUsageStats",
    telephony__registry="telephony.ITelephonyRegistry", input_method="view.IInputMethodManager",
    dropbox="os.IDropBoxManagerService", appwidget="appwidget.IAppWidgetService",
    isms="telephony.ISms", simphonebook="telephony.IIccPhoneBook",
    iphonesubinfo="telephony.IPhoneSubInfo", phone="telephony.ITelephony",
)
_FROYO_DESCRIPTORS = _DESCRIPTORS | {"mount": "IMountService"} | _descriptors(
    "android.", bluetooth="bluetooth.IBluetooth", wallpaper="app.IWallpaperManager",
    media__player="media.IMediaPlayerService",
)
_GINGERBREAD_DESCRIPTORS = _FROYO_DESCRIPTORS | _descriptors(
    _INTERNAL, statusbar="statusbar.IStatusBarService"
)
_KITKAT_DESCRIPTORS = _GINGERBREAD_DESCRIPTORS | {"drm.drmManager": "drm.IDrmManagerService"}
_KITKAT_DESCRIPTORS |= _descriptors(
    "android.", clipboard="content.IClipboard", display="hardware.display.IDisplayManager",
    user="os.IUserManager", input="hardware.input.IInputManager", print="print.IPrintManager",
    netstats="net.INetworkStatsService", netpolicy="net.INetworkPolicyManager",
    wifip2p="net.wifi.p2p.IWifiP2pManager", country_detector="location.ICountryDetector",
    dreams="service.dreams.IDreamManager", media_router="media.IMediaRouterService",
) | _descriptors(
    _INTERNAL, procstats="app.IProcessStats", appops="app.IAppOpsService",
    lock_settings="widget.ILockSettings", textservices="textservice.ITextServicesManager",
)
# fmt: on


@dataclass(frozen=True)
class ShellRules:
    prompt: str = "# "
    app_user: str = "app_{}"
    ps_header: str = "USER     PID   PPID  VSIZE RSS   {priority}WCHAN    PC         NAME"
    ps_row: str = "%-8s %-5d %-5d %-5d %-5d"
    policy_column: bool = False  # in top, and in `ps -P`
    processor_column: bool = False  # in top
    totals: bool = False  # procrank has true Vss and a footer; showmap counts mappings by name
    sorts_properties: bool = False
    runtime: tuple[str, ...] = ("zygote",)  # what `start` and `stop` mean without a name
    system_log: bool = False  # system_server has a buffer of its own
    meminfo_lacks: tuple[str, ...] = ("Shmem", "KernelStack")
    binder_files: str = "/proc/binder"
    dumps: Literal["old", "kitkat"] = "old"  # the generation of dumpsys
    process_row: str = "{label} #{oldest:2d}: adj={adj:4d}/{group:d} ProcessRecord{{{short}}}"
    process_label: str = "App "
    # Each names the ranks from its own up to the next: a field of Ranks, or a number.
    adj_tags: Mapping[str, str | int] = field(default_factory=dict)
    activity_record: str = "HistoryRecord{{{hash} {component}}}"
    descriptors: Mapping[str, str] = field(default_factory=lambda: _DESCRIPTORS)


_FROYO = ShellRules(
    ps_header="USER     PID   PPID  VSIZE  RSS   {priority} {policy} WCHAN    PC         NAME",
    ps_row="%-9s %-5d %-5d %-6d %-5d",
    policy_column=True,
    system_log=True,
    meminfo_lacks=(),
    process_row="{label} #{oldest:2d}: adj={tag}/{letter} {short}",
    adj_tags={
        "empty": "empty",
        "bak": "hidden_min",
        "home": "home",
        "svc": "service",
        "hvy": "heavy",
        "prcp": "perceptible",
        "vis": "visible",
        "fore": "foreground",
        "core": "persistent",
        "sys": -16,
    },
    descriptors=_FROYO_DESCRIPTORS,
)
_GINGERBREAD = replace(
    _FROYO,
    binder_files="/sys/kernel/debug/binder",
    process_row="{label} #{newest:2d}: adj={tag}/{letter} {short}",
    process_label="Proc",
    descriptors=_GINGERBREAD_DESCRIPTORS,
)
_KITKAT = replace(
    _GINGERBREAD,
    prompt="root@{device}:{folder} # ",
    app_user="u0_a{}",
    processor_column=True,
    totals=True,
    sorts_properties=True,
    runtime=("surfaceflinger", "zygote"),
    dumps="kitkat",
    process_row="{label} #{newest:2d}: {tag} {letter}/{foreground}/{state:2} trm: 0 {short}",
    adj_tags={
        "cch": "hidden_min",
        "svcb": "service_b",
        "prev": "previous",
        "home": "home",
        "svc": "service",
        "hvy": "heavy",
        "prcp": "perceptible",
        "vis": "visible",
        "fore": "foreground",
        "pers": "persistent",
        "sys": -16,
    },
    activity_record="ActivityRecord{{{hash} u0 {component} t{task}}}",
    descriptors=_KITKAT_DESCRIPTORS,
)
SHELLS = {"1.6": ShellRules(), "2.2": _FROYO, "2.3": _GINGERBREAD, "4.4": _KITKAT}
