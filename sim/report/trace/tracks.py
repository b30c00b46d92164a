"""The run's story, on tracks of its own: boots, launches, kills, ANRs, collections, the battery."""

from collections.abc import Iterator, Mapping
from itertools import count
from typing import Any, NamedTuple

from sim.report.blocks import printable
from sim.report.phases import stages
from sim.results.run import Result

Packet = dict[str, Any]


class Mark(NamedTuple):
    name: str
    start_s: float
    end_s: float | None = None  # None for an instant
    details: Mapping[str, object] = {}


def packets(result: Result) -> Iterator[Packet]:
    uuids = count(1)
    for title, marks in _story(result).items():
        lanes: list[tuple[int, float]] = []  # slices on one track must nest, so overlaps get more
        for mark in sorted(marks, key=lambda mark: mark.start_s):
            lane = next((n for n, (_, end) in enumerate(lanes) if end <= mark.start_s), len(lanes))
            if lane == len(lanes):
                lanes.append((next(uuids), 0))
                yield {"track_descriptor": {"uuid": lanes[lane][0], "name": title}}
            uuid = lanes[lane][0]
            lanes[lane] = uuid, mark.end_s or mark.start_s
            yield from _events(uuid, mark)
    if result.power and result.boot:
        uuid = next(uuids)
        yield {"track_descriptor": {"uuid": uuid, "name": "Battery, %", "counter": {}}}
        for time, level in result.power.levels:
            yield _event(time, uuid, type="TYPE_COUNTER", double_counter_value=level)


def _story(result: Result) -> dict[str, list[Mark]]:
    return {
        "Boot": [
            Mark(stage.name, boot.started_s + stage.start_s, boot.started_s + stage.end_s)
            for boot in result.boots
            for stage in stages(result, boot)
        ],
        "Launches": [
            Mark(
                f"{one.app} ({one.kind})",
                one.time_s,
                one.time_s + one.duration_ms / 1000,
                {f"{part}_ms": ms for part, ms in one.split_ms.items()},
            )
            for one in result.launches
        ],
        "Kills": [
            Mark(f"{kill.by}: {kill.process}", kill.time_s, None, kill.model_dump())
            for kill in result.kills
        ],
        "ANRs": [Mark(anr.process, anr.time_s, None, anr.model_dump()) for anr in result.anrs],
        "Collections": [
            Mark(gc.process, gc.time_s, gc.time_s + gc.duration_ms / 1000, gc.model_dump())
            for gc in result.gcs
        ],
    }


def _events(uuid: int, mark: Mark) -> Iterator[Packet]:
    details = ((name, value) for name, value in mark.details.items() if name != "time_s")
    notes = [{"name": name, **_typed(value)} for name, value in details if value is not None]
    kind = "TYPE_INSTANT" if mark.end_s is None else "TYPE_SLICE_BEGIN"
    yield _event(mark.start_s, uuid, type=kind, name=printable(mark.name), debug_annotations=notes)
    if mark.end_s is not None:
        yield _event(mark.end_s, uuid, type="TYPE_SLICE_END")


def _typed(value: object) -> Packet:
    field = {bool: "bool_value", int: "int_value", float: "double_value"}.get(type(value))
    return {field: value} if field else {"string_value": printable(str(value))}


def _event(time_s: float, uuid: int, **fields: object) -> Packet:
    return {"timestamp": round(time_s * 1e6) * 1000, "track_event": {"track_uuid": uuid, **fields}}
