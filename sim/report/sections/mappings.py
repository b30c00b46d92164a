"""One process, opened by mapping."""

from collections.abc import Iterator

from sim.errors import InputError, suggest
from sim.report.blocks import Block, Table, counted
from sim.report.run import View
from sim.report.sections.memory import COLUMNS, totals
from sim.results.memory import ProcessUsage, Snapshot
from sim.results.run import Result

ORDER = 61
SMALL_KB = 32


def blocks(result: Result, view: View) -> Iterator[Block]:
    if view.process is None:
        return
    snapshot = view.chosen(result)
    process = find(result, snapshot, view.process)
    columns = {"RSS": "rss_kb"} | {head: field for head, field in COLUMNS.items() if head != "USS"}
    fields = list(columns.values())
    ranked = sorted(process.regions, key=lambda region: -region.pss_kb)
    small = [r for r in ranked if r.rss_kb < SMALL_KB and not view.fits(len(ranked))]
    rows = [[_short(r.name, view), *totals([r], fields)] for r in ranked if r not in small]
    if small:
        rows.append([f"{counted(len(small), 'other')} under {SMALL_KB} kB", *totals(small, fields)])
    rows.append(["total", *totals([process], fields)])
    title = f"{process.name} (pid {process.pid}) by mapping at '{snapshot.name}' (kB)"
    note = (
        f"RSS is the four kinds together. USS, {process.uss_kb:,} kB, is the two private ones. "
        "PSS adds to that each shared page divided by the number of its users."
    )
    yield Table(title, ["mapping", *columns], rows, "lrrrrrr", note)


def find(result: Result, snapshot: Snapshot, word: str) -> ProcessUsage:
    wanted = {word, result.app_processes.get(word.lower())}
    for process in snapshot.processes:
        if wanted & {process.name, process.name.rpartition("/")[2], str(process.pid)}:
            return process
    names = [process.name for process in snapshot.processes]
    cause = f"'{word}' is not running at the snapshot '{snapshot.name}'; {suggest(word, names)}"
    raise InputError.at("--process", cause)


def _short(name: str, view: View) -> str:
    if view.full or not name.startswith(("/system/", "/data/d")):
        return name
    file = name.rpartition("/")[2]
    return file.split("@")[-2] + " (odex)" if file.endswith("@classes.dex") else file
