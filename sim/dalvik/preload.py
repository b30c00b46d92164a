"""Loading the framework's common classes and drawables (ZygoteInit.java).

A zygote loads them all, once. Without one, each process loads the share that it needs.
"""

from sim.dalvik import class_path
from sim.dalvik.vm import Vm
from sim.kernel import loader
from sim.kernel.task import Body, Thread
from sim.results.base import milliseconds, seconds
from sim.results.dalvik import Preload
from sim.spec.units import KB, MS

CODE_STEPS = 4  # in which the code is read, so that reading and running alternate
FINAL_COLLECTIONS = 3  # ZygoteInit.gc()


def preload(thread: Thread, vm: Vm) -> Body[None]:
    kernel, rules, heap = vm.kernel, vm.rules, vm.heap
    started, batches = kernel.now, rules.preload_collections
    heap.source.minimum = min(heap.rules.minimum, heap.source.maximum)
    heap.source.utilisation = heap.rules.dense_utilisation
    kernel.log(thread, "I", "Zygote", "Preloading classes...")
    yield from _open(thread, vm, vm.costs.preload_code)
    for batch in range(batches):
        step = batch * CODE_STEPS // batches + 1
        code = vm.boot_code(vm.costs.preload_code * step / CODE_STEPS, "zygote")
        yield from kernel.memory.use(thread, code)
        yield from _classes(thread, vm, batch / batches, (batch + 1) / batches)
        if batch == batches * 2 // 3:
            yield from heap.allocate(thread, 0, rules.preload_garbage)
        yield from heap.collect(thread, clear_soft=True)
    _took(thread, f"{rules.preloaded_classes} classes", started)
    if vm.profile.dalvik.preload_resources:
        resources_started = kernel.now
        yield from _resources(thread, vm, 1)
        _took(thread, f"{rules.preloaded_resources} resources", resources_started)
    heap.source.utilisation = heap.rules.utilisation
    record = Preload(
        time_s=seconds(started),
        classes=rules.preloaded_classes,
        duration_ms=milliseconds(kernel.now - started),
        heap_kb=heap.source.allocated // KB,
        linear_alloc_kb=vm.linear_alloc.used // KB if vm.linear_alloc else 0,
        linear_alloc_limit_kb=rules.linear_alloc // KB,
    )
    kernel.recorder.preloads.append(record)


def load_what_is_needed(vm: Vm, thread: Thread) -> Body[None]:
    yield from _open(thread, vm, 1)
    yield from _classes(thread, vm, 0, vm.costs.preload_use)
    yield from load_resources(vm, thread)


def load_resources(vm: Vm, thread: Thread) -> Body[None]:
    return _resources(thread, vm, vm.costs.preload_use)


def collect(thread: Thread, vm: Vm) -> Body[None]:
    """So that children inherit no garbage, which each would dirty pages to free."""
    for _ in range(FINAL_COLLECTIONS):
        yield from vm.heap.collect(thread, clear_soft=True)


def _open(thread: Thread, vm: Vm, scale: float) -> Body[None]:
    """Fill in the boot class path's resolved tables, or whatever stands in for them."""
    if vm.rules.compiles:
        image = loader.map_code(thread, class_path.boot_files(vm.profile)[1])
        for _, written in loader.working_set([(image, vm.costs.art.image_writes)], "zygote"):
            yield from vm.kernel.memory.touch(thread, image, written, write=True)
        vm.tables.append(image)
        return
    for dex in class_path.boot_class_path(vm.profile):
        if vm.profile.dalvik.classes == "jar":
            yield from vm.read_jar(thread, dex, dex.use * scale)
        elif dex.use:
            vm.tables.append((yield from vm.resolve(thread, dex, dex.use * scale)))


def _classes(thread: Thread, vm: Vm, start: float, end: float) -> Body[None]:
    """Load and initialise the part of the list between two shares of it."""
    image = vm.profile.release.image
    left = 1 - vm.costs.art.image_classes if vm.rules.compiles else 1

    def part(whole: float) -> int:
        return round(whole * end) - round(whole * start)

    classes = part(vm.rules.preloaded_classes * left)
    yield from vm.load_classes(thread, classes, classes * vm.rules.preloaded_metadata)
    yield from vm.native.allocate(thread, part(image.zygote_native_heap))
    yield from vm.run(thread, classes * vm.costs.class_preload, part(image.zygote_java_heap * left))


def _resources(thread: Thread, vm: Vm, share: float) -> Body[None]:
    rules = vm.rules
    yield from vm.heap.allocate_bitmaps(thread, int(vm.for_screen(rules.preloaded_bitmaps) * share))
    yield thread.compute(rules.preloaded_resources * share * vm.costs.resource_preload)


def _took(thread: Thread, what: str, since: int) -> None:
    took = (thread.kernel.now - since) // MS
    thread.kernel.log(thread, "I", "Zygote", f"...preloaded {what} in {took}ms.")
