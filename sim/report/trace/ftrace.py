"""A timeline as the kernel's trace events, under the names that Perfetto knows from real phones."""

from collections import defaultdict
from collections.abc import Iterator
from heapq import merge
from operator import attrgetter
from typing import Any, NamedTuple

from sim.report.blocks import printable
from sim.report.trace.slices import Wakeup, schedule
from sim.results.run import Result
from sim.results.timeline import Hop, Share, Task, Timeline

CLONE_THREAD = 0x10000
TF_ONE_WAY = 1
RUNNING, SLEEPING = 0, 1
NICE_0 = 120  # as a kernel priority
LOW_MEM = 8  # among lmkd's reasons
KTHREADD = 2
PRIORITIES = "VDIWEF"  # of the log, from 2 up


class Event(NamedTuple):
    time: int
    tid: int  # the thread that was running, or 0
    name: str  # a field of FtraceEvent or, with no core, of TracePacket
    fields: dict[str, Any]
    core: int | None = 0
    uses: Task | None = None  # a thread that must exist by then


def events(result: Result, timeline: Timeline) -> Iterator[Event]:
    """In order of time. Within an instant, tasks begin before they act and end afterwards."""
    by_time = attrgetter("time")
    ordered = merge(
        sorted(_births(timeline), key=by_time),
        sorted(_ranks(timeline), key=by_time),
        _scheduling(timeline),
        _binder(sorted(timeline.hops, key=by_time)),
        _memory(timeline),
        _log(timeline),
        _kills(result),
        sorted(_deaths(timeline), key=by_time),
        key=by_time,
    )
    started: set[Task] = set()
    for event in ordered:
        if (task := event.uses) and task not in started and task.tid != task.life.pid:
            started.add(task)
            new = {"pid": task.tid, "comm": _comm(task), "clone_flags": CLONE_THREAD}
            yield Event(event.time, task.life.pid, "task_newtask", new)
        yield event


def score(oom_adj: int) -> int:
    """The oom_score_adj that Linux makes of an oom_adj."""
    return 1000 if oom_adj == 15 else int(oom_adj * 1000 / 17)


def _comm(task: Task) -> str:
    main = task.tid == task.life.pid
    return printable(task.life.name.rpartition("/")[2][-15:] if main else task.name)


def _births(timeline: Timeline) -> Iterator[Event]:
    for life, ppid, uid in timeline.processes:
        new = {"pid": life.pid, "comm": _comm(Task(life.pid, "", life))}
        yield Event(life.start, ppid, "task_newtask", new)
        process = {"pid": life.pid, "ppid": ppid, "uid": uid, "cmdline": [printable(life.name)]}
        yield Event(life.start, 0, "process_tree", {"processes": [process]}, None)


def _deaths(timeline: Timeline) -> Iterator[Event]:
    threads: defaultdict[int, list[int]] = defaultdict(list)
    for task in timeline.tasks:
        threads[id(task.life)] += [task.tid] * (task.tid != task.life.pid)
    for life, _, _ in timeline.processes:
        # A reboot makes the next kthreadd in the instant that this one ends.
        if life.end is not None and life.pid != KTHREADD:
            for tid in *threads[id(life)], life.pid:
                yield Event(life.end, 0, "sched_process_free", {"pid": tid})


def _ranks(timeline: Timeline) -> Iterator[Event]:
    for life, _, _ in timeline.processes:
        for time, adj in life.ranks if life.pid != KTHREADD else ():
            fields = {"pid": life.pid, "oom_score_adj": score(adj)}
            yield Event(time, 0, "oom_score_adj_update", fields)


def _scheduling(timeline: Timeline) -> Iterator[Event]:
    def side(prefix: str, share: Share | None) -> dict[str, Any]:
        return {
            f"{prefix}pid": share.task.tid if share else 0,
            f"{prefix}comm": _comm(share.task) if share else "swapper",
            f"{prefix}prio": NICE_0 + (share.nice if share else 0),
        }

    for step in schedule(timeline.stretches):
        if isinstance(step, Wakeup):
            yield Event(step.time, 0, "sched_waking", side("", step.share), 0, step.share.task)
            continue
        fields = side("prev_", step.old) | side("next_", step.new)
        fields["prev_state"] = RUNNING if step.preempted or not step.old else SLEEPING
        yield Event(step.time, fields["prev_pid"], "sched_switch", fields, step.core)


def _binder(hops: list[Hop]) -> Iterator[Event]:
    serving: dict[int, Task] = {}  # by call, while the slice that names its method is open
    abandoned: set[int] = set()
    for time, what, task, message in hops:
        steps: list[tuple[str, dict[str, Any]]] = []
        pid, is_reply = task.life.pid, message.reply_to is not None
        if what == "sent":
            if message.reply_to and serving.pop(message.reply_to, None):
                steps.append(_mark(f"E|{pid}"))
            sent = {
                "debug_id": message.id,
                "to_proc": message.to_pid,
                "to_thread": message.to_tid if is_reply else 0,
                "reply": int(is_reply),
                "flags": TF_ONE_WAY * message.oneway,
            }
            buffer = {"debug_id": message.id, "data_size": message.size}
            steps += [("binder_transaction", sent), ("binder_transaction_alloc_buf", buffer)]
        elif what == "received":
            steps.append(("binder_transaction_received", {"debug_id": message.id}))
            name = f"AIDL::java::{message.service}::{message.method}::server"
            if message.oneway:
                steps.append(_mark(f"I|{pid}|{name}"))
            elif message.id in abandoned:  # no reply will come to end its slice
                steps.append(_mark(f"E|{pid}"))
            elif not is_reply:
                serving[message.id] = task
                steps.append(_mark(f"B|{pid}|{name}"))
        else:
            abandoned.add(message.id)
            if server := serving.pop(message.id, None):  # its method's slice, then its reply's
                yield from [Event(time, server.tid, *_mark(f"E|{server.life.pid}"))] * 2
            steps.append(_mark(f"E|{pid}"))
        yield from (Event(time, task.tid, name, fields, 0, task) for name, fields in steps)


def _mark(text: str) -> tuple[str, dict[str, Any]]:
    """What atrace writes to the kernel's trace marker."""
    return "print", {"buf": printable(text).replace("\n", " ") + "\n"}


def _memory(timeline: Timeline) -> Iterator[Event]:
    keys = {
        "MemFree": "MEMINFO_MEM_FREE",
        "Cached": "MEMINFO_CACHED",
        "AnonPages": "MEMINFO_ANON_PAGES",
        "SwapFree": "MEMINFO_SWAP_FREE",
    }
    for time, meminfo, sizes in timeline.readings:
        counters = [{"key": keys[name], "value": kb} for name, kb in meminfo.items()]
        yield Event(time, 0, "sys_stats", {"meminfo": counters}, None)
        processes = [
            {"pid": life.pid, "vm_rss_kb": anon + file, "rss_anon_kb": anon, "rss_file_kb": file}
            for life, anon, file in sizes
        ]
        if processes:
            yield Event(time, 0, "process_stats", {"processes": processes}, None)


def _log(timeline: Timeline) -> Iterator[Event]:
    for entry in timeline.log:
        line = {
            "timestamp": entry.time * 1000,
            "pid": entry.pid,
            "tid": entry.tid,
            "prio": 2 + PRIORITIES.index(entry.level),
            "tag": printable(entry.tag),
            "message": printable(entry.message),
        }
        yield Event(entry.time, 0, "android_log", {"events": [line]}, None)


def _kills(result: Result) -> Iterator[Event]:
    """As lmkd marks them, which is what fills Perfetto's android_lmk_events."""
    for kill in result.kills:
        if kill.by == "lmk":
            text = f"N|{kill.pid}|lowmemorykiller|lmk,{kill.pid},{LOW_MEM},{score(kill.oom_adj)}"
            yield Event(round(kill.time_s * 1e6), kill.pid, *_mark(text))
