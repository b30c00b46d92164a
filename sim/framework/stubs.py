"""The binder objects that apps declare, as AIDL's stubs would serve them."""

from __future__ import annotations

from typing import TYPE_CHECKING

from sim.kernel.binder.objects import Binder, Call, Parcel
from sim.kernel.task import Body, Thread
from sim.spec.interface import Interface

if TYPE_CHECKING:
    from sim.framework.runtime import Runtime


def stub(runtime: Runtime, name: str, interface: Interface) -> Binder:
    """The object for `interface`. An app's is named `APP/NAME`."""

    def serve(thread: Thread, call: Call) -> Body[Parcel]:
        method = interface.method(call.method)
        yield thread.compute(method.cycles)
        yield thread.sleep(method.time)
        return Parcel(size=method.reply)

    return Binder(name, serve)
