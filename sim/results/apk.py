"""What an APK, JAR, DEX or ODEX file holds, and what one release's dexopt makes of it."""

from typing import Literal

from sim.results.base import FORMAT, Record

ComponentKind = Literal["activity", "service", "receiver", "provider"]
Verdict = Literal["broken", "rejected", "unlinked", "deferred"]


class Component(Record):
    kind: ComponentKind
    name: str  # the class, in full
    process: str
    launcher: bool = False
    exported: bool = False
    permission: str = ""
    actions: tuple[str, ...] = ()
    categories: tuple[str, ...] = ()
    authorities: tuple[str, ...] = ()


class Manifest(Record):
    package: str
    version_code: int = 0
    version_name: str = ""
    min_sdk: int = 1
    target_sdk: int = 1
    max_sdk: int | None = None
    codename: str = ""  # of the preview that it was built for, if any
    shared_user_id: str = ""
    process: str = ""
    persistent: bool = False
    large_heap: bool = False
    debuggable: bool = False
    has_code: bool = True
    permissions: tuple[str, ...] = ()  # that it asks for
    libraries: tuple[str, ...] = ()  # the shared libraries that it requires
    components: tuple[Component, ...] = ()

    @property
    def launcher(self) -> Component | None:
        return next((component for component in self.components if component.launcher), None)


class DexCounts(Record):
    name: str
    version: str
    size_bytes: int
    classes: int
    methods: int  # defined here; `method_ids` counts those referred to as well
    method_ids: int
    field_ids: int
    type_ids: int
    string_ids: int
    instructions: int


class Section(Record):
    name: str
    size_bytes: int
    stored_bytes: int | None = None  # compressed, for a part of a zip


class VerifierFinding(Record):
    """`broken` code has a fault of its own. A class is `rejected` for what this release lacks.

    An `unlinked` class does not load. A `deferred` failure throws only if it is reached.
    """

    verdict: Verdict
    kind: str
    class_name: str
    method: str
    pc: int
    message: str


class PackageUse(Record):
    package: str
    classes: int
    size_bytes: int


class ReleaseUse(Record):
    android: str
    size_bytes: int
    limit_bytes: int


class Dexopt(Record):
    """What dexopt does with classes.dex. The six counts of classes add up to its classes."""

    odex_bytes: int
    verified: int  # flagged and quickened
    deferred: int  # verified again at first use, and then usable
    rejected: int  # VerifyError on this release, for naming what it lacks
    broken: int  # VerifyError for a fault in the code
    unlinked: int  # a superclass or interface is missing or does not fit
    shadowed: int  # the boot class path, or an earlier definition, has the same name
    verified_instructions: int
    quickened_instructions: int
    unquickened_instructions: int  # in verified classes, for want of a real boot class path
    partly_optimised_classes: int  # the classes that hold those
    boot_classes: int  # that dexopt loaded; the next two are among them
    tabled_boot_classes: int
    assumed_boot_classes: int
    real_boot_class_path: bool
    app_linear_alloc_bytes: int
    boot_linear_alloc_bytes: int
    class_object_bytes: int  # of Java heap, for the app's classes
    packages: tuple[PackageUse, ...] = ()  # largest first
    findings: tuple[VerifierFinding, ...] = ()


class Apk(Record):
    """Counts cover every DEX file. Dalvik installs only the first, which `dexopt` describes."""

    format: int = FORMAT
    file: str
    kind: Literal["apk", "jar", "dex", "odex"]
    android: str
    profile: str | None = None
    package: str | None
    size_bytes: int
    classes: int
    methods: int
    method_ids: int
    instructions: int
    linear_alloc_bytes: int  # in the dexopt process, boot classes included
    linear_alloc_limit_bytes: int | None  # ART has none
    multidex_linear_alloc_bytes: int | None = None  # if every DEX file were loaded whole
    installs: bool
    reasons: tuple[str, ...]  # each "INSTALL_FAILED_...: why", the phone's own answer first
    install_time_s: float | None = None
    notes: tuple[str, ...] = ()
    manifest: Manifest | None = None
    dex_files: tuple[DexCounts, ...] = ()
    contents: tuple[Section, ...] = ()
    dex_sections: tuple[Section, ...] = ()
    native_libraries: dict[str, int] = {}  # bytes, by ABI
    dex_time: int = 0  # of classes.dex in the zip, as an ODEX records it
    dex_crc: int = 0
    dexopt: Dexopt | None = None
    linear_alloc_by_release: tuple[ReleaseUse, ...] = ()
