"""Where properties come from at boot, in order, and where the `persist.` ones are kept."""

from __future__ import annotations

from collections.abc import Iterable
from pathlib import Path
from typing import TYPE_CHECKING

from sim.init.ramdisk import LOCAL

if TYPE_CHECKING:
    from sim.init.init import Init

STORE = "/data/property/"


class PropertyFiles:
    def __init__(self, init: Init) -> None:
        self.init, self.properties, self.fs = init, init.properties, init.kernel.fs
        self.profile = init.kernel.profile
        self.saving = False
        self.properties.listeners.append(self._save)

    def load_given(self) -> None:
        """The profile's. They come first so as to win among the ro., and again for the rest."""
        given = {"ro.hardware": self.profile.init.hardware} | self.profile.init.properties
        for name, value in given.items():
            if self.properties.values.get(name) != value and not self.properties.store(name, value):
                refusal = self.properties.refusal(name, value)
                self.init.kernel.recorder.note(f"init.properties: {refusal}.")

    def load_default(self) -> None:
        self._load(self.init.ramdisk.early_props)

    def load_others(self) -> None:
        self._load(self.init.ramdisk.late_props)
        release = self.profile.release
        self.properties.store("ro.build.version.release", release.name)
        self.properties.store("ro.build.version.sdk", str(release.sdk))
        self.properties.store("ro.product.device", self.profile.name)
        self.load_given()
        self.load_persistent()

    def load_persistent(self) -> None:
        self.saving = False
        for path, inode in list(self.fs.inodes.items()):
            if path.startswith(STORE + "persist."):
                value = (inode.content or b"").decode(errors="replace")
                self.properties.store(path.removeprefix(STORE), value)
        self.saving = True

    def _load(self, paths: Iterable[Path]) -> None:
        guarded = self.init.dialect.local_prop_needs_debuggable
        for path in paths:
            if path.name != LOCAL or not guarded or self.properties.get("ro.debuggable") == "1":
                for name, value, _ in self.init.reader.settings(path):
                    self.properties.store(name, value)

    def _save(self, name: str, value: str) -> None:
        if self.saving and name.startswith("persist.") and "/" not in name:
            content = value.encode(errors="replace")
            inode = self.fs.ensure(STORE + name, len(content), 0o600)
            inode.size, inode.content = len(content), content
