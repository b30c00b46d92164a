"""Ranks app processes for the kernel's killer, and says why (computeOomAdjLocked).

A process ranks by what it holds, then inherits from the clients of its services and providers.
Android walks clients recursively, so a cycle's outcome depends on where the walk entered it; here
ranks spread until nothing changes. Left out: backup, instrumentation and binding flags other than
BIND_AUTO_CREATE.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from sim.framework.am import cached
from sim.framework.am.records import Connection, ProcessRecord, Rank, ServiceRecord
from sim.spec.framework import FrameworkRules, Ranks
from sim.spec.units import MINUTE

MAX_SERVICE_INACTIVITY = 30 * MINUTE

Ranking = dict[ProcessRecord, Rank]


@dataclass
class Ranker:
    rules: FrameworkRules
    ranks: Ranks
    max_cached: int | None

    def rank(
        self,
        recent_first: Sequence[ProcessRecord],
        top: ProcessRecord | None,
        previous: ProcessRecord | None,
        now: int,
    ) -> Ranking:
        ranking = {r: self._own(r, r is top, r is previous, now) for r in recent_first}
        if self.ranks.service_b is not None:
            self._demote_old_services(ranking, self.ranks.service_b)
        links = [
            (record, connection)
            for record in recent_first
            if record.services or record.providers
            for component in (*record.services, *record.providers)
            for connection in component.connections
            if connection.client is not record
        ]
        self._inherit(ranking, links, self.ranks.hidden_min)
        cached.number(ranking, self.rules.numbering, self.ranks, self.max_cached)
        self._inherit(ranking, links, cached.UNNUMBERED)
        if self.rules.group_by_adj:
            for record, rank in ranking.items():
                if rank.background != (rank.adj > self.ranks.visible):
                    ranking[record] = rank._replace(background=not rank.background)
        return ranking

    def _own(self, record: ProcessRecord, top: bool, previous: bool, now: int) -> Rank:
        ranks = self.ranks
        if record.package.app.persistent:
            return Rank(ranks.persistent, "fixed", False)
        if top:
            return Rank(ranks.foreground, "top-activity", False)
        classes = self._classes(record, previous)
        rank = next(classes) if self.rules.first_match else min(classes, key=lambda r: r.adj)
        if rank.adj > ranks.service and (started := [s for s in record.services if s.started]):
            fresh = any(now < s.last_activity + MAX_SERVICE_INACTIVITY for s in started)
            if self._distrusted(record):
                return rank._replace(reason="started-bg-ui-services")
            if fresh:
                return Rank(ranks.service, "started-services", rank.background)
            return rank._replace(reason="started-bg-services")
        return rank

    def _classes(self, record: ProcessRecord, previous: bool) -> Iterator[Rank]:
        """Each class that the process is in, in the order in which 2.3 tries them."""
        ranks, app, activity = self.ranks, record.package.app, record.activity
        if record.receiving:
            yield Rank(ranks.foreground, "broadcast", not any(record.receiving))
        if record.executing:
            urgent = any(execution.urgent for execution in record.executing)
            yield Rank(ranks.foreground, "exec-service", not urgent)
        if record.services and any(service.foreground for service in record.services):
            yield Rank(ranks.noticed, "foreground-service", False)
        if activity and app.heavy_weight and ranks.heavy is not None:
            yield Rank(ranks.heavy, "heavy", self.rules.heavy_in_background)
        if app.home and record.shown_ui:
            yield Rank(ranks.home, "home")
        if activity:
            if activity.visible:
                yield Rank(ranks.visible, "visible", False)
            if self.rules.ranks_stopping and activity.state != "stopped":
                yield Rank(ranks.noticed, "stopping")
            if previous and ranks.previous is not None:
                yield Rank(ranks.previous, "previous")
            yield Rank(cached.UNNUMBERED, "bg-activities")
        elif ranks.provider is None:
            yield Rank(cached.UNNUMBERED, "bg-empty")
        elif record.services:
            yield Rank(cached.UNNUMBERED, "bg-services")
        elif record.providers:
            yield Rank(ranks.provider, "pub-providers")
        else:
            yield Rank(ranks.empty, "empty")

    def _distrusted(self, record: ProcessRecord) -> bool:
        return self.rules.distrusts_ui and record.shown_ui and not record.package.app.home

    @staticmethod
    def _demote_old_services(ranking: Ranking, adj: int) -> None:
        hosts = [record for record, rank in ranking.items() if rank.reason == "started-services"]
        for record in hosts[len(hosts) // 3 + 1 :]:
            ranking[record] = ranking[record]._replace(adj=adj)

    def _inherit(
        self, ranking: Ranking, links: list[tuple[ProcessRecord, Connection]], under: int
    ) -> None:
        """Let each host rise to its best client, of those ranked under `under`."""
        changed = True
        while changed:
            changed = False
            for host, connection in links:
                own, offer = ranking[host], self._offer(ranking, host, connection)
                if offer is None or offer.adj >= under:
                    continue
                best = offer if offer.adj < own.adj else own
                background = own.background and offer.background
                if best is offer or background != own.background:
                    ranking[host], changed = best._replace(background=background), True

    def _offer(self, ranking: Ranking, host: ProcessRecord, link: Connection) -> Rank | None:
        ranks, client, target = self.ranks, link.client, link.target
        if client is None:
            keyboard = isinstance(target, ServiceRecord) and target.spec.at_boot == "input_method"
            # 4.4 binds the keyboard with BIND_NOT_VISIBLE.
            adj = ranks.noticed if keyboard and self.rules.distrusts_ui else ranks.visible
            return Rank(adj, "service", False, "system_server")
        theirs = ranking.get(client)
        if theirs is None or (theirs.adj > ranks.noticed and self._distrusted(host)):
            return None
        name = client.process.name
        if not isinstance(target, ServiceRecord):
            return Rank(max(theirs.adj, ranks.foreground), "provider", theirs.background, name)
        in_front = client.activity and client.activity.state in ("resumed", "pausing")
        if link.from_activity and in_front and self.rules.activity_bindings:
            return Rank(ranks.foreground, "service", False, name)
        return Rank(max(theirs.adj, ranks.visible), "service", theirs.background, name)
