"""Clients' connections to services and providers: bindService and getContentProvider.

A client whose target is not yet published is handed an event to wait for, and then asks again. In
Android that is a callback for a service; for a provider it is a binder thread blocked meanwhile.
"""

from __future__ import annotations

from typing import TYPE_CHECKING

from simpy import Event

from sim.framework.am.records import Connection, ProcessRecord, ProviderRecord, ServiceRecord
from sim.kernel.binder.objects import Parcel
from sim.kernel.task import Body, Thread

if TYPE_CHECKING:
    from sim.framework.am.manager import ActivityManager


class Connections:
    def __init__(self, manager: ActivityManager) -> None:
        self.manager, self.services, self.providers = manager, manager.services, manager.providers

    def connect(
        self,
        thread: Thread,
        client: ProcessRecord | None,
        app: str,
        name: str,
        from_activity: bool = False,
    ) -> Body[Parcel]:
        """The reply holds the target's binder, or else the event of its publication."""
        package = self.manager.server.package.packages[app]
        is_service = name in package.app.services
        target = (self.services if is_service else self.providers).get(package, name)
        if not any(
            c.client is client and c.from_activity == from_activity for c in target.connections
        ):
            connection = Connection(client, target, from_activity)
            target.connections.append(connection)
            if client:
                client.connections.append(connection)
        if isinstance(target, ServiceRecord):
            target.urgent = client is None or not client.rank.background
            yield from self.services.bring_up(thread, target)
        else:
            assert isinstance(target, ProviderRecord)
            yield from self.providers.bring_up(thread, target)
        if target.handle is not None:
            return Parcel(objects=(target.handle,))
        target.published = target.published or Event(thread.kernel.env)
        return Parcel(target.published)

    def disconnect(self, thread: Thread, client: ProcessRecord, full_name: str) -> Body[None]:
        named = [c for c in client.connections if c.target.full_name == full_name]
        yield from self.close(thread, [c for c in named if not c.from_activity])
        self.manager.processes.update_ranks(thread)

    def close(self, thread: Thread, connections: list[Connection]) -> Body[None]:
        for connection in connections:
            assert connection.client
            connection.client.connections.remove(connection)
            connection.target.connections.remove(connection)
            if isinstance(connection.target, ServiceRecord):
                yield from self.services.bring_down_if_unused(thread, connection.target)
