"""ashmem's regions and the pmem pool."""

from collections.abc import Iterator

from sim.report.blocks import Block, Table
from sim.report.run import View
from sim.results.run import Result
from sim.results.shared_memory import Pmem

ORDER = 65
SURFACE = "/dev/ashmem/surface"
TIGHT = 0.5  # a pool that has never been this full is not worth the reader's time


def blocks(result: Result, view: View) -> Iterator[Block]:
    snapshot = view.chosen(result)
    rows = [
        [
            region.name.removeprefix("/dev/ashmem/"),
            ", ".join(region.processes),
            *(
                f"{kb:,}"
                for kb in (region.size_kb, region.resident_kb, region.unpinned_kb, region.purged_kb)
            ),
        ]
        for region in snapshot.ashmem
        if view.full or region.name != SURFACE
    ]
    if rows:
        headers = ["region", "mapped by", "size", "in RAM", "unpinned", "purged"]
        yield Table(f"ashmem at '{snapshot.name}' (kB)", headers, rows, "llrrrr")
    if result.pins and view.fits(len(result.pins)):
        rows = [
            [f"{pin.time_s:.1f}", pin.process, pin.region, "purged" if pin.purged else "intact"]
            for pin in result.pins
        ]
        yield Table("Pins", ["at s", "process", "region", "found"], rows, "rlll")
    pool = snapshot.pmem
    if pool and pool.peak_kb and (view.full or pool.peak_kb > TIGHT * pool.size_kb):
        yield _pmem(pool, snapshot.name)


def _pmem(pool: Pmem, moment: str) -> Table:
    rows = [[block.name, f"{block.size_kb:,}"] for block in pool.blocks]
    rows.append(["free", f"{pool.size_kb - pool.used_kb:,}"])
    note = f"At most {pool.peak_kb:,} of {pool.size_kb:,} kB was in use. It is in no process's RSS."
    return Table(f"Windows in pmem at '{moment}'", ["window", "kB"], rows, "lr", note)
