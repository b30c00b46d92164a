"""Kills, with the figures that caused them."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence

from sim.report.blocks import Block, Paragraph, Table, mb
from sim.report.run import View
from sim.results.process import Kill
from sim.results.run import Result

ORDER = 30
LMK_RULE = "lmk kills when free and cache are both under minfree: worst adj, then largest."


def blocks(result: Result, view: View) -> Iterator[Block]:
    kills = result.kills
    if not kills:
        return
    if not view.fits(len(kills)):
        yield _by_process(kills)
        return
    rows = [
        [
            f"{kill.time_s:.1f}",
            kill.process,
            kill.by,
            str(kill.oom_adj),
            *(
                "" if kb is None else mb(kb)
                for kb in (kill.rss_kb, kill.free_kb, kill.file_kb, kill.minfree_kb)
            ),
        ]
        for kill in kills
    ]
    headers = ["at s", "process", "by", "adj", "RSS", "free", "cache", "minfree"]
    rule = LMK_RULE if any(kill.by == "lmk" for kill in kills) else ""
    yield Table("Kills (MB)", headers, rows, "rllrrrrr", rule)
    victims: defaultdict[str, list[str]] = defaultdict(list)
    for kill in kills:
        if kill.by != "lmk" and kill.process not in victims[kill.reason]:
            victims[kill.reason].append(kill.process)
    if victims:
        lines = [f"{_some(names)}: {reason}." for reason, names in victims.items()]
        yield Paragraph("\n".join(lines))


def _some(names: Sequence[str]) -> str:
    return ", ".join(names) if len(names) <= 2 else f"{names[0]} and {len(names) - 1} others"


def _by_process(kills: Sequence[Kill]) -> Table:
    rows = []
    for (process, by), count in Counter((kill.process, kill.by) for kill in kills).most_common():
        own = [kill for kill in kills if (kill.process, kill.by) == (process, by)]
        low, high = min(kill.oom_adj for kill in own), max(kill.oom_adj for kill in own)
        ranks = str(low) if low == high else f"{low} to {high}"
        size = mb(sum(kill.rss_kb for kill in own) / count)
        rows.append([process, by, f"{count:,}", ranks, size, f"{own[0].time_s:,.1f}"])
    headers = ["process", "by", "kills", "adj", "mean RSS MB", "first at s"]
    return Table(
        "Kills by process", headers, rows, "llrrrr", "--full lists each kill with its cause."
    )
