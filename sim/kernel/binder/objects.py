"""What binder's users hold: objects of their own, handles to others', and parcels."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, NamedTuple

from sim.kernel.task import Body, Thread
from sim.results.binder import CallStatus

SMALL_PARCEL = 256  # bytes; assumed


@dataclass(slots=True)
class Parcel:
    """`size` is what the driver copies; `data` is the model's stand-in for those bytes."""

    data: Any = None
    size: int = SMALL_PARCEL
    # Handles (the ints) and descriptors are those of the process that holds the parcel.
    objects: tuple[Binder | int, ...] = ()
    files: tuple[int, ...] = ()


class Call(NamedTuple):
    """A transaction as its receiver sees it."""

    method: str
    parcel: Parcel
    sender_pid: int  # 0 for a one-way call
    sender_uid: int


class Reply(NamedTuple):
    status: CallStatus
    parcel: Parcel


Handler = Callable[[Thread, Call], Body[Parcel | None]]


@dataclass(eq=False)
class Binder:
    """An object that other processes can call. Its handler runs on a pool thread."""

    name: str
    handler: Handler
