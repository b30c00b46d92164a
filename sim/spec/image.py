"""What a system image holds: its files, its daemons and the services that it registers.

`sim.spec.images` has each release's.
"""

from dataclasses import dataclass
from typing import NamedTuple

from sim.spec.units import KB


class Code(NamedTuple):
    """A file that processes map, and the share of it that an app with a window uses."""

    path: str
    size: int
    use: float = 0.0


@dataclass(frozen=True)
class Daemon:
    """A native program."""

    size: int = 16 * KB
    heap: int = 32 * KB
    threads: int = 1
    libraries: tuple[Code, ...] = ()
    services: tuple[str, ...] = ()  # that it registers with servicemanager
    cycles: int = 10_000_000  # to start


@dataclass(frozen=True)
class Image:
    libc: tuple[Code, ...]  # linked by every dynamic program
    runtime: tuple[Code, ...]  # the libraries that app_process adds
    boot_class_path: tuple[Code, ...]  # optimised DEX files
    resources: tuple[Code, ...]
    server_code: tuple[Code, ...]  # used by system_server alone
    daemons: dict[str, Daemon]
    services: tuple[str, ...]  # system_server's, in the order of registration
    packages: int  # on the system partition, modelled or not
    zygote_java_heap: int
    zygote_native_heap: int
    server_classes: int
    server_java_heap: int
    server_native_heap: int
    server_threads: int
    prelinked: bool = True  # each library has an address of its own; 4.0 packs them instead


def libraries(*rows: tuple[str, int] | tuple[str, int, float]) -> tuple[Code, ...]:
    return tuple(Code(f"/system/lib/lib{row[0]}.so", *row[1:]) for row in rows)


def odex(jar: str, size: int, use: float = 0.0) -> Code:
    return Code(f"/data/dalvik-cache/system@framework@{jar}.jar@classes.dex", size, use)
