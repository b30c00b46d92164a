"""Content providers. A process publishes all of its own as it starts, and they last as it does.

Left out: 4.4's unstable connections, whose clients survive the provider.
"""

from __future__ import annotations

from typing import TYPE_CHECKING

from sim.framework.am.records import ProcessRecord, ProviderRecord
from sim.framework.package_manager import Package
from sim.kernel.binder.objects import Parcel
from sim.kernel.task import Body, Thread

if TYPE_CHECKING:
    from sim.framework.am.manager import ActivityManager


class ProviderMap:
    def __init__(self, manager: ActivityManager) -> None:
        self.manager, self.processes = manager, manager.processes
        self.records: dict[tuple[Package, str], ProviderRecord] = {}

    def get(self, package: Package, name: str) -> ProviderRecord:
        if (package, name) not in self.records:
            self.records[package, name] = ProviderRecord(package, name)
        return self.records[package, name]

    def bring_up(self, thread: Thread, provider: ProviderRecord) -> Body[None]:
        if provider.host:
            self.processes.used(provider.host)
            self.processes.update_ranks(thread)
        else:
            package = provider.package
            yield from self.processes.start(thread, package, "content provider", provider.component)

    def attached(self, record: ProcessRecord) -> None:
        record.providers = [self.get(record.package, n) for n in record.package.app.providers]
        for provider in record.providers:
            provider.host = record

    def published(self, record: ProcessRecord, parcel: Parcel) -> None:
        for provider, handle in zip(record.providers, parcel.objects, strict=True):
            assert isinstance(handle, int)
            provider.handle = handle
            provider.wake_clients(True)

    def process_died(self, thread: Thread, record: ProcessRecord) -> None:
        """Its clients' cursors point into a dead process, so they are killed with it."""
        for name in record.package.app.providers:
            provider = self.records.pop((record.package, name), None)
            if provider is None:
                continue
            for connection in provider.connections:
                client = connection.client
                assert client
                client.connections.remove(connection)
                if provider.handle is not None and not client.package.app.persistent:
                    reason = f"it was using the provider {provider.full_name}, whose process died"
                    self.processes.kill(thread, client, reason)
            if provider.handle is not None:
                self.manager.server.binder.release(provider.handle)
            provider.wake_clients(False)
