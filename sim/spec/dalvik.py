"""The Dalvik section of a profile, and each release's VM."""

from dataclasses import dataclass, replace
from typing import Annotated, Literal, get_args

from pydantic import BeforeValidator, Field, WithJsonSchema

from sim.spec import fitted
from sim.spec.base import ANY_CASE, Share, Spec
from sim.spec.bytecode import BytecodeCosts, Compiler, JitMode
from sim.spec.limits import between
from sim.spec.units import GB, KB, MB, SECOND, SIZE, Cycles, Size

Factor = Annotated[float, Field(ge=1, le=100)]
_JIT_SCHEMA = WithJsonSchema({"enum": [*get_args(JitMode), True, False]})


def _switched(jit: object) -> object:
    """Its neighbours are switches, so it can be written as one. Android's own JIT is `trace`."""
    word = str(jit).strip().lower()
    if word in ("true", "on", "yes"):
        return "trace"
    return "off" if word in ("false", "no") else word


class Dalvik(Spec):
    runtime: Annotated[Literal["dalvik", "art"], ANY_CASE] = Field(
        default="dalvik", description="`art` compiles apps when they are installed. It needs 4.4."
    )
    heap_limit: Annotated[Size, between(SIZE, 4 * MB, GB)] | None = Field(
        default=None,
        description="Each app's largest heap. Overrides dalvik.vm.heapsize or heapgrowthlimit.",
    )
    zygote: bool = Field(
        default=True, description="Without one, each process starts a VM of its own."
    )
    mark_bits: Annotated[Literal["separate", "embedded"], ANY_CASE] = Field(
        default="separate", description="The collector marks in a bitmap, or inside each object."
    )
    classes: Annotated[Literal["dex", "jar"], ANY_CASE] = Field(
        default="dex", description="Classes are mapped from a DEX, or inflated from a JAR."
    )
    preload_resources: bool = Field(
        default=True, description="Without it, each process decodes the drawables that it needs."
    )
    first_boot: bool = Field(
        default=False, description="The phone is new, so its dalvik-cache starts empty."
    )
    prebuilt: bool = Field(
        default=False, description="The system image has an .odex beside each JAR and APK."
    )
    jit: Annotated[JitMode, BeforeValidator(_switched), _JIT_SCHEMA] = Field(
        default="off", description="The JIT compiler: off, trace (or true) or method. ART has none."
    )
    compiler: Compiler = Field(
        default_factory=Compiler, description="The JIT's threshold and sizes."
    )

    def conflict(self, android: str) -> tuple[str, str] | None:
        """The key that cannot have its value on that release, and why."""
        if self.runtime == "art":
            if android not in ARTS:
                return "runtime", f"Android {android} has no ART; it needs {' or '.join(ARTS)}"
            if self.classes == "jar":
                return "classes", "ART compiles DEX files; `jar` needs the dalvik runtime"
            if self.jit != "off":
                return "jit", "ART compiles ahead of time and has no JIT; set it to off"
        if self.prebuilt and self.classes == "jar":
            return "prebuilt", "classes from a JAR are never optimised, so nothing is prebuilt"
        return None

    def rules(self, android: str) -> "DalvikRules":
        return (ARTS if self.runtime == "art" else DALVIKS)[android]


class DexoptCosts(Spec):
    """For a byte of DEX, unless stated."""

    start: Cycles = Field(
        default=40_000_000, description="Starting dexopt's own VM, for each file (assumed)."
    )
    unzip: Cycles = Field(default=60, description="Inflating classes.dex (assumed).")
    load: Cycles = Field(
        default=fitted.DALVIK_DEXOPT_LOAD, description="Loading every class (fitted)."
    )
    verify: Cycles = Field(
        default=fitted.DALVIK_DEXOPT_VERIFY, description="Verifying them (fitted)."
    )
    boot_classes: float = Field(
        default=fitted.DALVIK_DEXOPT_BOOT_CLASSES,
        ge=0,
        le=100_000,
        description="Framework classes that it loads for each file, having no zygote (fitted).",
    )
    optimise: Cycles = Field(default=230, description="Quickening them (assumed).")
    growth: Factor = Field(
        default=1.1, description="An ODEX over its DEX (1.10 to 1.13 in a G1's 1.6 ROM)."
    )
    compressed: Share = Field(
        default=0.43, description="A DEX in its archive, over its size (a G1's framework.jar)."
    )
    class_object: Size = Field(default=230, description="A loaded class's Class object (assumed).")
    class_size: Annotated[Size, between(SIZE, 16, MB)] = Field(
        default=1500, description="DEX bytes of a mean class (1,520 in a real 2.6 MB DEX)."
    )
    boot_code: Share = Field(
        default=0.3, description="Of the boot code that an app uses, what dexopt reads (assumed)."
    )
    other_package: Annotated[Size, between(SIZE, 1, 64 * MB)] = Field(
        default=210 * KB,
        description="The DEX of each system app that has no model (the mean in a G1's 1.6 ROM).",
    )
    certificates: Cycles = Field(
        default=250, description="Checking the signature of a byte of APK (assumed)."
    )


class ArtCosts(Spec):
    compile: Cycles = Field(default=4000, description="Compiling a byte of DEX (assumed).")
    compiler_heap: Factor = Field(default=3, description="dex2oat's heap over the DEX (assumed).")
    growth: Factor = Field(default=2.2, description="An OAT file over its DEX (assumed).")
    image_size: Annotated[Size, between(SIZE, 1, GB)] = Field(
        default=10 * MB, description="The boot image, boot.art (assumed)."
    )
    image_use: Share = Field(default=0.3, description="Of that, what an app reads (assumed).")
    image_writes: Share = Field(default=0.15, description="What preloading writes to (assumed).")
    image_classes: Share = Field(
        default=0.7, description="Of preloading, what the image has done ahead (assumed)."
    )
    speedup: Factor = Field(default=3, description="Compiled against interpreted (assumed).")


class DalvikCosts(Spec):
    start: Cycles = Field(default=fitted.DALVIK_START, description="Creating a VM (fitted).")
    class_load: Cycles = Field(
        default=400_000, description="Loading and linking a class (assumed)."
    )
    class_preload: Cycles = Field(
        default=fitted.DALVIK_CLASS_PRELOAD,
        description="Running a preloaded class's initialisers (fitted).",
    )
    resource_preload: Cycles = Field(
        default=8_000_000, description="Decoding a drawable (assumed)."
    )
    preload_code: Annotated[float, Field(ge=0, le=100)] = Field(
        default=fitted.DALVIK_PRELOAD_CODE,
        description="Boot code that preloading runs, where an app's is 1 (fitted).",
    )
    code_use: Annotated[float, Field(ge=0, le=100)] = Field(
        default=fitted.DALVIK_CODE_USE,
        description="Scales how much of the framework's code every process runs (fitted).",
    )
    preload_use: Share = Field(
        default=0.5, description="Of what is preloaded, the share that one process needs (assumed)."
    )
    inherited_writes: Share = Field(
        default=fitted.DALVIK_INHERITED_WRITES,
        description="The share of the zygote's dirty pages that an idle child writes (fitted).",
    )
    allocate: Cycles = Field(default=400, description="Allocating an object (assumed).")
    roots: Cycles = Field(
        default=3_000_000, description="Stopping all threads and marking the roots (assumed)."
    )
    mark: Cycles = Field(default=fitted.DALVIK_MARK, description="Marking a live object (fitted).")
    immune_scan: Share = Field(
        default=0.7, description="Scanning a premarked zygote object, against marking (assumed)."
    )
    remark: Share = Field(
        default=0.03, description="Of the marking, what dirty cards make it repeat (assumed)."
    )
    sweep: Cycles = Field(default=500, description="Freeing a dead object (assumed).")
    mark_stack: Share = Field(
        default=0.05, description="Of live objects, the most on the mark stack (assumed)."
    )
    scatter: Factor = Field(
        default=1.2, description="Pages that a trim must keep, over the live bytes (assumed)."
    )
    object_size: Annotated[Size, between(SIZE, 16, MB)] = Field(
        default=56,
        description="Mean object size (logged collections free 40 to 98 bytes an object).",
    )
    bitmap_size: Annotated[Size, between(SIZE, 4 * KB, GB)] = Field(
        default=150 * KB, description="A mean bitmap's pixels (assumed)."
    )
    class_metadata: Size = Field(
        default=1000,
        description="LinearAlloc for a class that an app loads (assumed; see docs/dalvik.md).",
    )
    classes_loaded: Share = Field(
        default=0.4, description="Of an installed APK's classes, those that it loads (assumed)."
    )
    resolved_tables: Share = Field(
        default=0.08, description="A DEX's resolved tables over its size (real boot class paths)."
    )
    class_file: Size = Field(
        default=3000, description="A mean class file: twice its share of a DEX (Bornstein, 2008)."
    )
    bytecode: BytecodeCosts = Field(
        default_factory=BytecodeCosts, description="Real bytecode, and the JIT."
    )
    dexopt: DexoptCosts = Field(default_factory=DexoptCosts, description="Optimising a DEX file.")
    art: ArtCosts = Field(default_factory=ArtCosts, description="The ART runtime.")


@dataclass(frozen=True)
class Regions:
    """The names of a VM's mappings, under /dev/ashmem/. None: the release has no such thing."""

    heaps: tuple[str, ...]  # the zygote's, the one after its split, and any that a child adds
    lone_heap: str  # in a VM that no zygote forked
    bitmaps: tuple[str, str]
    mark_stack: str
    cards: str | None = None
    resolved: str | None = None  # before it had a name, it came from calloc


@dataclass(frozen=True)
class Collector:
    """From vm/alloc/ and RuntimeInit.java. Utilisations are in 1024ths."""

    log: Literal["objects", "reason", "external", "total", "art"]  # the form of its line
    start: int = 2 * MB
    maximum: int = 16 * MB
    minimum: int = 0  # ideal size, which the zygote sets
    min_free: int = 512 * KB
    max_free: int = 2 * MB
    utilisation: int = 768
    dense_utilisation: int = 819  # while preloading, and in system_server
    properties: bool = False  # all of these can be set, and there is a growth limit
    for_allocation: str = "FOR_MALLOC"
    before_oom: str = "FOR_MALLOC"
    concurrent: tuple[str, ...] = ()  # the reasons for which it does not stop the world
    partial: tuple[str, ...] = ()  # those for which the zygote's objects are immune
    sticky: bool = False  # it may trace only the objects made since the last collection
    collects_after_waiting: bool = True  # for a concurrent collection that freed too little
    logs_waits: bool = False
    refuses_huge: bool = True  # a request for the whole heap goes straight to the last resort
    external: bool = True  # bitmaps' pixels are outside the heap, but count against it
    external_retries: bool = False  # it collects and trims before it refuses one
    clears_all_cards: bool = False
    trim_after: tuple[str, ...] | None = None  # None: any collection
    trim_delay: int = 5 * SECOND
    trims_before_split: bool = False


@dataclass(frozen=True)
class DalvikRules:
    """From vm/Init.c, vm/LinearAlloc.c, ZygoteInit.java, installd and preloaded-classes."""

    linear_alloc: int  # 0: there is none, and metadata is on the heap
    preloaded_classes: int
    preloaded_resources: int
    threads: tuple[str, ...]
    regions: Regions
    gc: Collector
    # LinearAlloc for each entry of preloaded-classes, with the supertypes that it brings in.
    # Counted in real ROMs of 1.6, 2.2 and 4.4; 2.3's is assumed to be 1.6's.
    preloaded_metadata: int = 1400
    preloaded_bitmaps: int = 650 * KB  # on a 320x480 screen; assumed
    preload_collections: int = 27  # the explicit ones in a Nexus One's log of preloading
    preload_garbage: int = 0
    forks_between_collections: int = 10
    stack_size: int = 12 * KB
    stack_reserve: int = 768
    frame_overhead: int = 20
    overflow_line: str = "LinearAlloc exceeded capacity ({limit}), last={last}"
    dexopt_line: str = "DexOpt: load {load}ms, verify {verify}ms, opt {optimise}ms"
    stale_line: str = "Stale deps in cache file; removing and retrying"
    installed_as: str = "/data/app/{package}-1.apk"
    storage_reserve: float = 0.1  # of /data, that an install must leave free; assumed
    data_mode: int = 0o751
    compiles: bool = False  # ahead of time


_DONUT = DalvikRules(
    linear_alloc=4 * MB,
    preloaded_classes=1355,
    preloaded_resources=63,
    threads=("HeapWorker", "Signal Catcher"),
    regions=Regions(
        heaps=(
            "mspace/dalvik-heap/zygote/0",
            "mspace/dalvik-heap/zygote/1",
            "mspace/dalvik-heap/2",
        ),
        lone_heap="mspace/dalvik-heap/0",
        bitmaps=("dalvik-heap-bitmap/objects", "dalvik-heap-bitmap/mark"),
        mark_stack="dalvik-heap-markstack",
    ),
    gc=Collector("objects"),
    stack_reserve=512,
    frame_overhead=16,
    overflow_line="LinearAlloc exceeded capacity, last={last}",
    installed_as="/data/app/{package}.apk",
    storage_reserve=0,
    data_mode=0o755,
)
_FROYO = DalvikRules(
    linear_alloc=5 * MB,
    preloaded_classes=1265,
    preloaded_resources=63,
    threads=_DONUT.threads,
    regions=_DONUT.regions,
    gc=Collector("reason"),
    preloaded_metadata=1517,
)
_GINGERBREAD = DalvikRules(
    linear_alloc=5 * MB,
    preloaded_classes=1830,
    preloaded_resources=66,
    threads=("HeapWorker", "GC", "Signal Catcher", "Compiler"),
    regions=Regions(
        heaps=("dalvik-heap", "dalvik-heap"),
        lone_heap="dalvik-heap",
        bitmaps=("dalvik-bitmap-1", "dalvik-bitmap-2"),
        mark_stack="dalvik-mark-stack",
        cards="dalvik-card-table",
    ),
    gc=Collector(
        "external",
        minimum=5 * MB,
        concurrent=("CONCURRENT",),
        partial=("FOR_MALLOC",),
        external_retries=True,
        clears_all_cards=True,
    ),
    preloaded_metadata=1100,  # a Nexus One's idle apps share 1,920 kB of it, dirty
    preload_garbage=5321 * KB,  # freed by the two GC_FOR_MALLOC in a Nexus One's log of it
    dexopt_line="DexOpt: load {load}ms, verify+opt {both}ms",
    stale_line="ODEX file is stale or bad; removing and retrying ({path})",
)
_DAEMONS = ("ReferenceQueueDaemon", "FinalizerDaemon", "FinalizerWatchdogDaemon")
_KITKAT = DalvikRules(
    linear_alloc=16 * MB,
    preloaded_classes=2778,  # in an Alcatel Pixi 3's framework.jar
    preloaded_resources=450,  # assumed, a little above 4.0's 410
    threads=("GC", "Signal Catcher", "Compiler", *_DAEMONS),
    regions=replace(
        _GINGERBREAD.regions,
        heaps=("dalvik-zygote", "dalvik-heap"),
        resolved="dalvik-aux-structure",
    ),
    gc=Collector(
        "total",
        start=4 * MB,
        properties=True,
        for_allocation="FOR_ALLOC",
        before_oom="BEFORE_OOM",
        concurrent=("CONCURRENT", "EXPLICIT"),
        partial=("FOR_ALLOC", "CONCURRENT"),
        collects_after_waiting=False,
        logs_waits=True,
        refuses_huge=False,
        external=False,
        trim_after=("CONCURRENT",),
        trims_before_split=True,
    ),
    preloaded_metadata=1096,
    preloaded_bitmaps=1500 * KB,
    stack_size=16 * KB,
    dexopt_line="DexOpt: load {load}ms, verify+opt {both}ms, {linear_alloc} bytes",
    stale_line=_GINGERBREAD.stale_line,
)
DALVIKS = {"1.6": _DONUT, "2.2": _FROYO, "2.3": _GINGERBREAD, "4.4": _KITKAT}

# The regions' names are assumed.
ARTS = {
    "4.4": replace(
        _KITKAT,
        linear_alloc=0,
        preloaded_metadata=0,  # it is in the boot image
        threads=("Signal Catcher", *_DAEMONS, "GC"),
        regions=Regions(
            heaps=("dalvik-zygote space", "dalvik-alloc space"),
            lone_heap="dalvik-alloc space",
            bitmaps=("dalvik-allocspace live-bitmap", "dalvik-allocspace mark-bitmap"),
            mark_stack="dalvik-mark stack",
            cards="dalvik-card table",
        ),
        gc=replace(_KITKAT.gc, log="art", maximum=32 * MB, sticky=True, logs_waits=False),
        dexopt_line="dex2oat took {total}ms",
        stale_line="Failed to open oat file from {path}; regenerating it",
        compiles=True,
    )
}
