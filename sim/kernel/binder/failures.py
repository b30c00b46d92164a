"""Why a transaction failed: which limit applied, and whose parcels were in the way.

A real caller learns only that it failed or that the object is dead. The rest is for the report.
"""

from __future__ import annotations

from collections import defaultdict
from typing import TYPE_CHECKING, Any

from sim.kernel import descriptors
from sim.kernel.binder.alloc import HEADER, Buffer, aligned
from sim.kernel.binder.objects import Parcel, Reply
from sim.kernel.binder.transaction import Transaction
from sim.kernel.deaths import kill_of
from sim.kernel.task import Process, Thread
from sim.results.base import seconds
from sim.results.binder import CallStatus, Cause, Failure, Holder

if TYPE_CHECKING:
    from sim.kernel.binder.driver import Proc

_STATUS: dict[Cause, CallStatus] = {"dead": "dead", "died": "dead", "permission": "denied"}
OBJECT = 4  # bytes in a parcel's table of offsets


def fail(
    caller: Thread, service: str, size: int, oneway: bool, cause: Cause, reason: str, **more: Any
) -> Reply:
    """Record a failure, and make the reply that its caller gets."""
    kernel, status = caller.kernel, _STATUS.get(cause, "failed")
    failure = Failure(
        time_s=seconds(kernel.now),
        status=status,
        cause=cause,
        reason=reason,
        caller=caller.process.name,
        service=service,
        size_bytes=size,
        oneway=oneway,
        **more,
    )
    kernel.binder.ledger.fail(failure)
    if status == "failed":
        kernel.log(caller, "E", "JavaBinder", "!!! FAILED BINDER TRANSACTION !!!")
    return Reply(status, Parcel(size=0), None, failure)


def fail_call(work: Transaction, cause: Cause, reason: str) -> Reply:
    name, size = work.node.binder.name, work.parcel.size
    reply = fail(work.sender.thread, name, size, work.oneway, cause, reason)
    reply.transaction = work
    return reply


def death(process: Process) -> str:
    kill = kill_of(process)
    killer = "the scenario" if kill and kill.by == "scenario" else kill and kill.by
    how = f"was killed by {killer} at {kill.time_s:.1f} s" if kill else "ended"
    return f"{process.name} (pid {process.pid}) {how}"


def needed(parcel: Parcel) -> int:
    return aligned(parcel.size) + OBJECT * (len(parcel.objects) + len(parcel.files))


def bad_contents(work: Transaction, target: Proc) -> tuple[Cause, str] | None:
    parcel, sender = work.parcel, work.sender.proc
    for item in parcel.objects:
        if isinstance(item, int) and item not in sender.refs:
            return "bad_handle", f"the parcel holds the unknown handle {item}"
    if parcel.files and not (work.is_reply or work.node.binder.accepts_files):
        return "descriptor", f"{work.node.binder.name} accepts no descriptors"
    for number in parcel.files:
        if number not in sender.process.files:
            return "descriptor", f"the parcel holds the descriptor {number}, which is not open"
    if len(parcel.files) > target.process.files.room:
        limit = f"{descriptors.MOST:,} descriptors"
        return "descriptor", f"{target.process.name} has reached its limit of {limit}"
    return None


def refuse(work: Transaction, target: Proc) -> Reply:
    """For a call or a reply that `target` could not be given."""
    caller = work.parent.sender if work.is_reply and work.parent else work.sender
    cause, reason, figures = _diagnose(work, target)
    if cause in ("buffer_limit", "buffer_full", "fragmented"):
        what = f"binder_alloc_buf size {needed(work.parcel)} failed, no address space"
        target.kernel.printk(f"binder: {target.process.pid}: {what}")
    name, size = work.node.binder.name, work.parcel.size
    return fail(
        caller.thread, name, size, work.oneway, cause, reason, reply=work.is_reply, **figures
    )


def _diagnose(work: Transaction, target: Proc) -> tuple[Cause, str, dict[str, Any]]:
    if fault := bad_contents(work, target):
        return *fault, {}
    buffer, size = target.buffer, needed(work.parcel)
    oneway = work.oneway and buffer.oneway_space < size + HEADER
    limit, free = (buffer.size // 2, buffer.oneway_space) if oneway else (buffer.size, buffer.free)
    where = f"{target.process.name}'s buffer"
    where = f"the one-way half of {where}" if oneway else where
    what = f"{'a reply of ' if work.is_reply else ''}{size:,} bytes"
    figures: dict[str, Any] = {"limit_bytes": limit, "free_bytes": free}
    if size + HEADER > limit:
        reason = f"{what} can never fit {where}, which takes {limit - HEADER:,} at most"
        return "oneway_limit" if oneway else "buffer_limit", reason, figures
    holders = figures["holders"] = _holders(buffer, oneway)
    blame = f"it holds {' and '.join(map(_describe, holders[:2]))}"
    blame += ", among others" if len(holders) > 2 else ""
    if not oneway and free >= size:
        room = f"has {free:,} free, but at most {buffer.largest:,} in one piece"
        return "fragmented", f"{what} did not fit {where}, which {room}; {blame}", figures
    need = f"{what} and a {HEADER}-byte header" if oneway else what
    reason = f"{need} did not fit {where}, which has {free:,} of {limit:,} free; {blame}"
    return "oneway_full" if oneway else "buffer_full", reason, figures


def _holders(buffer: Buffer[Transaction], only_oneway: bool) -> tuple[Holder, ...]:
    sizes: defaultdict[tuple[str, str, bool, bool], list[int]] = defaultdict(list)
    for block in buffer:
        if (work := block.holder) and (work.oneway or not only_oneway):
            key = work.sender.proc.process.name, work.node.binder.name, work.oneway, work.is_reply
            sizes[key].append(block.size + HEADER)
    holders = (
        Holder(process=p, service=s, oneway=o, replies=r, parcels=len(own), bytes=sum(own))
        for (p, s, o, r), own in sizes.items()
    )
    return tuple(sorted(holders, key=lambda holder: -holder.bytes))


def _describe(holder: Holder) -> str:
    many, size = holder.parcels > 1, f"({holder.bytes:,} bytes)"
    if holder.replies:
        return f"{holder.parcels:,} {'replies' if many else 'reply'} from {holder.service} {size}"
    kind = f"{'one-way ' if holder.oneway else ''}{'calls' if many else 'call'}"
    return f"{holder.parcels:,} {kind} from {holder.process} to {holder.service} {size}"
