"""The Dalvik section of a profile, and each release's VM."""

from dataclasses import dataclass
from typing import Annotated

from pydantic import Field

from sim.spec.base import Spec
from sim.spec.limits import between
from sim.spec.units import GB, KB, MB, SIZE, Cycles, Size


class Dalvik(Spec):
    heap_limit: Annotated[Size, between(SIZE, 4 * MB, GB)] | None = Field(
        default=None,
        description="Each VM's largest heap. Overrides the dalvik.vm.heapsize property.",
    )


class DalvikCosts(Spec):
    start: Cycles = Field(default=900_000_000, description="Creating a VM (assumed).")
    class_load: Cycles = Field(
        default=400_000, description="Loading and linking a class (assumed)."
    )
    class_preload: Cycles = Field(
        default=2_400_000, description="Running a preloaded class's initialisers (assumed)."
    )
    resource_preload: Cycles = Field(
        default=8_000_000, description="Decoding a drawable (assumed)."
    )
    allocate: Cycles = Field(default=400, description="Allocating an object (assumed).")
    mark: Cycles = Field(default=1_100, description="Marking a live object (assumed).")
    sweep: Cycles = Field(default=500, description="Freeing a dead object (assumed).")
    object_size: Annotated[Size, between(SIZE, 16, MB)] = Field(
        default=56,
        description="Mean object size (logged collections free 40 to 98 bytes an object).",
    )
    class_metadata: Size = Field(
        default=1000, description="LinearAlloc for a mean class (assumed)."
    )


@dataclass(frozen=True)
class DalvikRules:
    """From vm/Init.c, vm/LinearAlloc.c, vm/alloc/ and the preloaded-classes list."""

    linear_alloc: int
    preloaded_classes: int
    preloaded_resources: int
    threads: tuple[str, ...]
    heap_start: int = 2 * MB
    heap_limit: int = 16 * MB
    min_free: int = 512 * KB
    max_free: int = 2 * MB
    utilisation: float = 0.75


DALVIKS = {
    "1.6": DalvikRules(4 * MB, 1355, 63, ("HeapWorker", "Signal Catcher")),
    "2.2": DalvikRules(5 * MB, 1265, 63, ("HeapWorker", "Signal Catcher")),
    "2.3": DalvikRules(5 * MB, 1830, 66, ("HeapWorker", "GC", "Signal Catcher", "Compiler")),
    # The 4.4 preload counts are assumed, a little above 4.0's 2,303 and 410.
    "4.4": DalvikRules(16 * MB, 2700, 450, ("GC", "Signal Catcher", "Compiler", "FinalizerDaemon")),
}
