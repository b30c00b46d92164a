"""Permissions that the kernel enforces, by giving an app's process a group (platform.xml)."""

from collections.abc import Iterable
from typing import Annotated

from pydantic import AfterValidator

from sim.spec.base import Text
from sim.spec.ids import IDS

PREFIX = "android.permission."
GROUPS = {  # the same from 1.6 to 2.3
    "BLUETOOTH_ADMIN": ("net_bt_admin",),
    "BLUETOOTH": ("net_bt",),
    "INTERNET": ("inet",),
    "CAMERA": ("camera",),
    "READ_LOGS": ("log",),
    "WRITE_EXTERNAL_STORAGE": ("sdcard_rw",),
    "ACCESS_CACHE_FILESYSTEM": ("cache",),
    "DIAGNOSTIC": ("input", "diag"),
}


def short(permission: str) -> str:
    """`INTERNET`, for Android's own in any spelling. An app's own permission has dots and stays."""
    name = permission.removeprefix(PREFIX)
    return name if "." in name else name.upper()


Permission = Annotated[Text, AfterValidator(short)]


def groups_for(permissions: Iterable[str]) -> tuple[int, ...]:
    names = (name for permission in permissions for name in GROUPS.get(short(permission), ()))
    return tuple(dict.fromkeys(IDS[name] for name in names))
