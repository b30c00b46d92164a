"""The phone's log as a structlog stream, rendered as logcat or as JSON lines."""

from collections.abc import Callable, Mapping
from datetime import datetime, timedelta
from typing import Any, TextIO

import structlog

from sim.report.blocks import printable
from sim.results.log import Entry

EPOCH = datetime(2000, 1, 1)  # a phone that has never learnt the time
LEVELS = {"V": "verbose", "D": "debug", "I": "info", "W": "warning", "E": "error", "F": "fatal"}


def listener(file: TextIO, as_json: bool) -> Callable[[Entry], None]:
    renderer = structlog.processors.JSONRenderer() if as_json else _threadtime
    logger = structlog.wrap_logger(structlog.PrintLogger(file), [renderer], structlog.BoundLogger)

    def write(entry: Entry) -> None:
        who = {"time_s": entry.time / 1e6, "pid": entry.pid, "tid": entry.tid}
        what = {"level": LEVELS[entry.level], "tag": entry.tag}
        logger.msg(entry.message, **{**entry.fields, **who, **what})

    return write


def _threadtime(_: object, __: str, event: Mapping[str, Any]) -> str:
    """`logcat -v threadtime`."""
    time = (EPOCH + timedelta(seconds=event["time_s"])).strftime("%m-%d %H:%M:%S.%f")[:-3]
    level = event["level"][0].upper()
    prefix = f"{time} {event['pid']:5d} {event['tid']:5d} {level} {event['tag']:<8}: "
    return "\n".join(printable(prefix + line) for line in event["event"].split("\n"))
