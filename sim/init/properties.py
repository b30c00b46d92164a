"""System properties."""

from collections.abc import Callable


class Properties:
    def __init__(self) -> None:
        self.values: dict[str, str] = {}
        self.listeners: list[Callable[[str, str], None]] = []

    def get(self, name: str, default: str = "") -> str:
        return self.values.get(name, default)

    def set(self, name: str, value: str) -> bool:
        if name.startswith("ro.") and name in self.values:
            return False
        if not name.startswith("ctl."):
            self.values[name] = value
        for listener in self.listeners:
            listener(name, value)
        return True
