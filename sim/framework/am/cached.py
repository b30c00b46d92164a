"""Numbers the hidden and empty processes by age, and finds those over the cap.

This is the loop of updateOomAdjLocked. Each release shares out the ranks differently:

- `single` (1.6): one process a rank, up to just below an idle provider's.
- `spread_below_empty` (2.2) and `spread` (2.3): several a rank when the list is long.
- `interleaved` (4.4): processes with an activity and those without are counted apart.
"""

from collections.abc import Iterator

from sim.framework.am.records import ProcessRecord, Rank
from sim.spec.framework import Numbering, Ranks
from sim.spec.units import MINUTE, SECOND

UNNUMBERED = 16  # worse than any oom_adj
MAX_EMPTY_TIME = 30 * MINUTE


def number(
    ranking: dict[ProcessRecord, Rank], scheme: Numbering, ranks: Ranks, cap: int | None
) -> None:
    """Give each UNNUMBERED process its rank. `ranking` has the most recently used first."""
    waiting = [record for record, rank in ranking.items() if rank.adj == UNNUMBERED]
    first, last = ranks.hidden_min, ranks.empty
    if scheme == "interleaved":
        slots = (last - first + 1) // 2
        hidden = [r for r in waiting if r.activity and not _has_started_service(r)]
        empty = [r for r in waiting if r not in hidden]
        counted = len(empty) if cap is None else min(len(empty), _split(cap)[0])
        _deal(ranking, hidden, [first, *range(first + 1, last, 2), last], len(hidden) // slots)
        _deal(ranking, empty, [*range(first, last, 2), last], counted // slots)
    elif scheme == "single":
        _deal(ranking, waiting, [first, *range(first + 1, ranks.provider or last)], 1)
    else:
        slots = max(1, last - first + (scheme == "spread"))
        listed = len(ranking) + 1  # system_server is on Android's list too
        _deal(ranking, waiting, [first, *range(first + 1, last + 1)], (listed - 4) // slots)


def surplus(
    ranking: dict[ProcessRecord, Rank], scheme: Numbering, ranks: Ranks, cap: int, now: int
) -> Iterator[tuple[ProcessRecord, str, int]]:
    """The processes to kill, each with Android's words for why and the limit that it is over."""
    records = [r for r, rank in ranking.items() if rank.adj >= ranks.hidden_min and r.process.alive]
    if scheme != "interleaved":
        for count, record in enumerate(records[cap:], cap + 1):
            yield record, f"hidden #{count}", cap
        return
    most_hidden, most_empty = _split(cap)
    records = [r for r in records if not _has_started_service(r)]
    for count, record in enumerate([r for r in records if r.activity], 1):
        if count > most_hidden:
            yield record, f"cached #{count}", most_hidden
    count = 0
    for record in [r for r in records if not r.activity]:
        idle = now - record.last_used
        if count > most_empty // 2 and idle > MAX_EMPTY_TIME:
            yield record, f"empty for {idle // SECOND}s", most_empty // 2 + 1
        elif (count := count + 1) > most_empty:
            yield record, f"empty #{count}", most_empty


def _has_started_service(record: ProcessRecord) -> bool:
    return any(service.started for service in record.services)


def _split(cap: int) -> tuple[int, int]:
    """The limits for processes with an activity and for empty ones."""
    empty = 1 if cap == 1 else cap * 2 // 3
    return cap - empty, empty


def _deal(
    ranking: dict[ProcessRecord, Rank], records: list[ProcessRecord], adjs: list[int], each: int
) -> None:
    each, last = max(1, each), len(adjs) - 1
    for place, record in enumerate(records):
        _, reason, background, _ = ranking[record]
        ranking[record] = Rank(adjs[min(place // each, last)], reason, background)
