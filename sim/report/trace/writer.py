"""Writes Perfetto's protobuf format, a packet at a time."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from importlib import import_module
from itertools import chain
from typing import Any, BinaryIO

from sim.errors import InputError
from sim.report.trace import ftrace, tracks
from sim.report.trace.tracks import Packet
from sim.results.run import Result
from sim.results.timeline import Timeline

BUNDLE = 2000  # events in a packet
REALTIME, BOOTTIME = 1, 6  # Perfetto's numbers for the clocks


def schema() -> Any:
    """Perfetto's message classes. Ask before the run, so that none is wasted."""
    try:
        return import_module("perfetto.protos.perfetto.trace.perfetto_trace_pb2")
    except ImportError:
        cause = 'needs the perfetto package; in droidsim\'s folder run: pip install ".[trace]"'
        raise InputError.at("--trace", cause) from None


def write(file: BinaryIO, result: Result, timeline: Timeline) -> None:
    trace = schema().Trace
    clocks = [{"clock_id": clock, "timestamp": 0} for clock in (REALTIME, BOOTTIME)]
    for packet in chain(
        [{"clock_snapshot": {"clocks": clocks}}],
        _bundled(ftrace.events(result, timeline)),
        tracks.packets(result),
    ):
        # Without a sequence, track events are silently dropped.
        whole = trace(packet=[{"trusted_packet_sequence_id": 1, **packet}])
        file.write(whole.SerializeToString())


def _bundled(events: Iterable[ftrace.Event]) -> Iterator[Packet]:
    def bundle(core: int) -> Packet:
        return {"ftrace_events": {"cpu": core, "event": waiting.pop(core)}}

    waiting: defaultdict[int, list[Packet]] = defaultdict(list)
    stamp = 0
    for time, tid, name, fields, core, _ in events:
        # Readers sort by time, so the events of one microsecond are set a nanosecond apart.
        stamp = max(stamp + 1, time * 1000)
        if core is None:
            yield {"timestamp": stamp, name: fields}
            continue
        waiting[core].append({"timestamp": stamp, "pid": tid, name: fields})
        if len(waiting[core]) == BUNDLE:
            yield bundle(core)
    yield from map(bundle, list(waiting))
