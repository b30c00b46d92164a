"""What each call from an app asks of the activity manager (ActivityManagerNative.java)."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from sim.framework.am.records import ProcessRecord
from sim.kernel.binder.objects import Call, Parcel
from sim.kernel.binder.transaction import Transaction
from sim.kernel.task import Body, Thread

if TYPE_CHECKING:
    from sim.framework.am.manager import ActivityManager


def serve(
    manager: ActivityManager, thread: Thread, record: ProcessRecord, call: Call
) -> Body[Parcel | None]:
    pid, *arguments = call.parcel.data
    request: tuple[Any, ...] = (call.method, *arguments)
    match request:
        case "startActivity", name, for_result if name in manager.packages:
            yield from manager.stack.start(name, thread, for_result, pid)
        case ("finishActivity",):
            yield from manager.stack.finish(record.activity, thread)
        case ("activityPaused",):
            yield from manager.stack.paused(thread, record)
        case ("activityStopped",):
            manager.stack.stopped(thread, record)
        case ("activityIdle",):
            yield from manager.stack.idle(thread, record)
            yield from manager.finish_booting(thread)
        case "finishReceiver", delivery:
            for queue in manager.broadcasts:
                yield from queue.finished(thread, delivery)
        case "startService", app, name if app in manager.packages:
            service = manager.services.get(manager.packages[app], name)
            yield from manager.services.start(thread, service, urgent=not record.rank.background)
        case "stopSelf", name:
            yield from manager.services.stop(thread, record.package, name)
        case ("serviceDoneExecuting",):
            manager.services.done_executing(thread, record)
        case "publishService", name:
            (handle,) = call.parcel.objects
            assert isinstance(handle, int)
            manager.services.published(record, name, handle)
        case ("publishContentProviders",):
            manager.providers.published(record, call.parcel)
        case "connect", app, name, from_activity if record.activity or not from_activity:
            if app in manager.packages:
                reply = yield from manager.connections.connect(thread, record, *arguments)
                assert isinstance(call, Transaction)
                call.keep(reply.objects)  # the reply leaves after the lock is released
                return reply
        case "disconnect", full_name:
            yield from manager.connections.disconnect(thread, record, full_name)
        case ("handleApplicationCrash",):
            manager.errors.crashed(thread, record)
    return None
