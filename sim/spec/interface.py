"""The binder objects that users declare: how each serves a call, and the calls that it makes."""

from typing import Annotated

from pydantic import Field

from sim.spec.base import Spec, Text
from sim.spec.limits import between
from sim.spec.permissions import Permission
from sim.spec.units import CYCLES, HOUR, MB, SIZE, TIME, Cycles, Size, Time

SMALL_PARCEL = 256  # bytes; assumed
CALLER = "caller"  # as a service's name: the callback that is handed down a chain of calls

Payload = Annotated[Size, between(SIZE, 0, 64 * MB)]
Pause = Annotated[Time, between(TIME, 0, HOUR)]


class Request(Spec):
    """A call to a binder object."""

    service: Text = Field(
        description="A system service, an app's service or provider (`NAME` or `APP/NAME`), "
        "or, in `calls`, the word `caller` for the `callback` of the step that began the chain."
    )
    method: Text | None = Field(default=None, description="One of its `methods`.")
    size: Payload = Field(default=SMALL_PARCEL, description="The size of the parcel.")
    oneway: bool = Field(default=False, description="Send it and go on, with no reply.")
    ashmem: bool = Field(
        default=False, description="Put `size` in shared memory, and send only its descriptor."
    )


class Method(Spec):
    """What serving a call takes, in the order in which it happens."""

    permission: Permission | None = Field(
        default=None, description="A permission without which another app is denied."
    )
    lock: Text | None = Field(
        default=None, description="A lock of the process, held from here until the reply."
    )
    cycles: Annotated[Cycles, between(CYCLES, 0, 10**13)] = Field(
        default=100_000, description="CPU work."
    )
    time: Pause = Field(default=0, description="Time spent blocked, as on a disk or a network.")
    clear_identity: bool = Field(
        default=False,
        description="Its `calls` within its own process carry its identity, not its caller's.",
    )
    calls: tuple[Request, ...] = Field(
        default=(), max_length=100, description="Calls that it makes, one after another."
    )
    reply: Payload = Field(default=SMALL_PARCEL, description="The size of the reply.")


class Interface(Method):
    """A binder object. Its own keys describe a call that names no method."""

    methods: dict[Text, Method] = Field(
        default={}, description="Named calls. Each takes the object's keys unless it gives its own."
    )

    def method(self, name: str | None) -> Method:
        own = self.methods.get(name or "")
        if own is None:
            return self
        return self.model_copy(update={key: getattr(own, key) for key in own.model_fields_set})
