"""Which file a VM opens for a JAR's or APK's classes: an ODEX, an OAT file or the archive."""

from functools import cache
from typing import NamedTuple

from sim.spec.image import Code
from sim.spec.profile import Profile

CACHE = "/data/dalvik-cache"
BOOT_OAT, BOOT_IMAGE = "boot.oat", "boot.art"


class Dex(NamedTuple):
    """The classes in an archive. A real file gives the last four; else they are estimated."""

    source: str
    odex_size: int
    use: float = 0.0
    ids: int | None = None  # of strings, types, methods and fields
    linear_alloc: int | None = None  # to load every class
    class_metadata: int | None = None  # for a mean one
    fault: str = ""  # why dexopt cannot read it

    def size(self, profile: Profile) -> int:
        """Before dexopt."""
        return max(1, round(self.odex_size / profile.costs.dalvik.dexopt.growth))

    def archive_size(self, profile: Profile) -> int:
        """A JAR of class files is about as large as their DEX is before it is compressed."""
        share = 1 if profile.dalvik.classes == "jar" else profile.costs.dalvik.dexopt.compressed
        return max(1, round(self.size(profile) * share))


def cache_name(source: str) -> str:
    return f"{CACHE}/{source[1:].replace('/', '@')}@classes.dex"


def dex_of(code: Code) -> Dex | None:
    """System images list their classes by their names in the cache."""
    if not code.path.startswith(CACHE):
        return None
    name = code.path.removeprefix(CACHE).removesuffix("@classes.dex")
    return Dex(name.replace("@", "/"), code.size, code.use)


def boot_class_path(profile: Profile) -> tuple[Dex, ...]:
    return _dexes(profile.release.image.boot_class_path)


@cache
def _dexes(files: tuple[Code, ...]) -> tuple[Dex, ...]:
    return tuple(filter(None, map(dex_of, files)))


def is_prebuilt(profile: Profile, source: str) -> bool:
    return profile.dalvik.prebuilt and source.startswith("/system/")


def output(profile: Profile, dex: Dex) -> Code:
    """What dexopt or dex2oat makes of it."""
    path = cache_name(dex.source)
    if is_prebuilt(profile, dex.source):
        path = dex.source.rpartition(".")[0] + ".odex"
    if profile.dalvik.runtime == "art":
        return Code(path, round(dex.size(profile) * profile.costs.dalvik.art.growth), dex.use)
    return Code(path, dex.odex_size, dex.use)


def boot_files(profile: Profile) -> tuple[Code, ...]:
    """What every VM maps. ART compiles the whole boot class path into one file and its image."""
    if profile.dalvik.classes == "jar":
        return ()
    files = tuple([output(profile, dex) for dex in boot_class_path(profile)])
    if profile.dalvik.runtime != "art":
        return files
    art, size = profile.costs.dalvik.art, sum(file.size for file in files)
    folder = "/system/framework/" if profile.dalvik.prebuilt else f"{CACHE}/system@framework@"
    return (
        Code(folder + BOOT_OAT, size, sum(file.size * file.use for file in files) / size),
        Code(folder + BOOT_IMAGE, art.image_size, art.image_use),
    )
