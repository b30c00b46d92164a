"""Ranks app processes for the kernel's killer (computeOomAdjLocked)."""

from collections.abc import Iterable

from sim.framework.am.records import ProcessRecord
from sim.spec.framework import Ranks


def rank(
    recent_first: Iterable[ProcessRecord], top: ProcessRecord | None, ranks: Ranks
) -> dict[ProcessRecord, int]:
    ranked, hidden = {}, ranks.hidden_min
    for record in recent_first:
        app = record.package.app
        if app.persistent:
            adj = ranks.persistent
        elif record is top or record.receiving:
            adj = ranks.foreground
        elif app.home:
            adj = ranks.home
        elif record.activity:
            adj, hidden = hidden, min(hidden + 1, 13)
        else:
            adj = ranks.empty
        ranked[record] = adj
    return ranked
