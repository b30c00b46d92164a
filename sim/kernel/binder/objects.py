"""What binder's users hold: objects of their own, handles to others', and parcels."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from sim.kernel.task import Body, Thread
from sim.results.binder import CallStatus, Failure
from sim.spec.interface import SMALL_PARCEL

if TYPE_CHECKING:
    from sim.kernel.binder.transaction import Transaction

NO_FLOOR = 0x7F  # the minimum priority that libbinder gives every object


@dataclass(slots=True)
class Parcel:
    """`size` is what the driver copies; `data` is the model's stand-in for those bytes.

    Handles (the ints among `objects`) and descriptors are those of the process that holds the
    parcel. A receiver owns the ones that it is sent: see `Proc.release` and `Descriptors.close`.
    """

    data: Any = None
    size: int = SMALL_PARCEL
    objects: tuple[Binder | int, ...] = ()
    files: tuple[int, ...] = ()
    lent: bool = False  # the receiver's descriptors are closed for it when it has served the call


@dataclass(slots=True, eq=False)
class Call:
    """A transaction as its receiver sees it."""

    method: str
    parcel: Parcel
    sender_pid: int  # 0 for a one-way call
    sender_uid: int


@dataclass(slots=True)
class Reply:
    status: CallStatus
    parcel: Parcel
    transaction: Transaction | None = None  # if the driver accepted the call
    failure: Failure | None = None


class SecurityException(Exception):
    """A handler raises this to refuse its caller, whose reply is then `denied`."""


Handler = Callable[[Thread, Call], Body[Parcel | None]]
Recipient = Callable[[Thread], Body[None]]  # of a death notice


@dataclass(eq=False)
class Binder:
    """An object that other processes can call. Its handler runs on a pool thread."""

    name: str
    handler: Handler
    min_priority: int = NO_FLOOR  # it never serves at a worse nice value than this
    accepts_files: bool = True
