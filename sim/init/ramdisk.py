"""Which of the host's files a profile boots from."""

from collections.abc import Iterable
from pathlib import Path

from sim.init.reader import SHIPPED, is_prop
from sim.spec import files
from sim.spec.profile import Profile

DEFAULT, LOCAL = "default.prop", "local.prop"
_UNDER_ROOT = ("system/build.prop", "system/default.prop", "data/local.prop")


def in_load_order(paths: Iterable[Path]) -> list[Path]:
    """The .prop files. One of any other name than these two stands for /system/build.prop."""
    return sorted(filter(is_prop, paths), key=lambda p: (p.name != DEFAULT, p.name == LOCAL))


class Ramdisk:
    def __init__(self, profile: Profile) -> None:
        given, root = profile.init.rc, profile.init.root
        own = [path for path in given if not is_prop(path)] or _existing(root, ["init.rc"])
        self.shipped = not own
        self.rc = own or [SHIPPED / profile.android / "init.rc"]
        props = in_load_order(given)
        self.early_props = [p for p in props if p.name == DEFAULT] or _existing(root, [DEFAULT])
        self.late_props = [p for p in props if p.name != DEFAULT] or _existing(root, _UNDER_ROOT)


def _existing(root: Path | None, names: Iterable[str]) -> list[Path]:
    return [root / name for name in names if root and files.exists(root / name)]
