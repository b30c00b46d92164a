"""`dumpsys activity` and `dumpsys package`: the lines that the model has something to say in.

Each activity is alone in its task. The hashes that stand for objects are made from their names.
"""

from collections.abc import Callable, Iterator
from zlib import crc32

from sim.errors import suggest
from sim.framework.am.records import ActivityRecord, ProcessRecord, Rank
from sim.framework.system_server import SystemServer
from sim.kernel.task import Process
from sim.shell.call import Call, Failure
from sim.shell.streams import encoded
from sim.spec.ids import FIRST_APP

SYSTEM_RANK = Rank(-16, "fixed", False)
# 4.4's process states, by the reason for a rank.
_STATES = {
    "fixed": "P", "top-activity": "T", "visible": "T", "foreground-service": "IF", "heavy": "HW",
    "broadcast": "R", "home": "HO", "previous": "LA", "stopping": "LA", "bg-activities": "CA",
    "bg-empty": "CE", "empty": "CE", "pub-providers": "CE", "provider": "IB",
}  # fmt: skip


def identity(*names: object) -> str:
    return f"{0x40000000 | crc32(encoded(repr(names))) & 0x3FFFFF8:08x}"


def dump(call: Call, server: SystemServer) -> Iterator[str]:
    call.options("a", most=1)
    chosen = list(_SECTIONS)
    for word in call.arguments:
        chosen = [_SHORT.get(word, word)]
        if chosen[0] not in _SECTIONS:
            raise Failure(f"Bad activity command: {word}; {suggest(word, _SECTIONS)}")
    for place, name in enumerate(chosen):
        if place:
            yield "-" * 79
        if call.rules.dumps == "old":
            yield f"{name.title()} in Current Activity Manager State:"
        else:
            yield f"ACTIVITY MANAGER {_TITLES.get(name, name.upper())} (dumpsys activity {name})"
        yield from _SECTIONS[name](call, server)


def _short(call: Call, server: SystemServer, process: Process) -> str:
    name, uid = "system" if process is server.process else process.name, process.uid
    if call.rules.dumps == "old":
        return f"{identity(name, process.pid)} {process.pid}:{name}/{uid}"
    return f"{process.pid}:{name}/{f'u0a{uid - FIRST_APP}' if uid >= FIRST_APP else uid}"


def _host(call: Call, server: SystemServer, record: ProcessRecord | None) -> str:
    return f"ProcessRecord{{{_short(call, server, record.process)}}}" if record else "null"


def _providers(call: Call, server: SystemServer) -> Iterator[str]:
    yield "  Published content providers (by class):"
    for provider in server.activity.providers.records.values():
        yield f"  * ContentProviderRecord{{{identity(provider.full_name)} {provider.component}}}"
        yield f"    app={_host(call, server, provider.host)}"
        if clients := [_host(call, server, each.client) for each in provider.connections]:
            yield f"    clients=[{', '.join(clients)}]"


def _broadcasts(call: Call, server: SystemServer) -> Iterator[str]:
    yield "  Active ordered broadcasts:"
    deliveries = [each for queue in server.activity.broadcasts for each in queue.deliveries]
    for place, delivery in enumerate(deliveries):
        yield f"  Broadcast #{place}:"
        yield f"    BroadcastRecord{{{identity(delivery.action)} {delivery.action}}}"
        yield f"    curComponent={delivery.package.app.package}"
        yield f"    curApp={_host(call, server, delivery.host)}"


def _services(call: Call, server: SystemServer) -> Iterator[str]:
    yield "  Active services:"
    for service in server.activity.services.records.values():
        yield f"  * ServiceRecord{{{identity(service.full_name)} {service.component}}}"
        yield f"    app={_host(call, server, service.host)}"
        yield f"    isForeground={java(service.foreground)} startRequested={java(service.started)}"
        yield f"    restartDelay={service.restart_delay // 1000} crashCount={service.crashes}"
        for connection in service.connections:
            client = connection.client.process if connection.client else server.process
            yield f"    * Client ProcessRecord{{{_short(call, server, client)}}}"


def _activities(call: Call, server: SystemServer) -> Iterator[str]:
    stack = server.activity.stack

    def record(activity: ActivityRecord | None) -> str:
        if activity is None:
            return "null"
        component, task = activity.package.component, _task(server, activity)
        return call.rules.activity_record.format(
            hash=identity(component), component=component, task=task
        )

    yield "  Activity stack:"
    for place, activity in reversed(list(enumerate(stack.history))):
        package = activity.package.app.package
        yield f"  * TaskRecord{{{identity(package)} #{_task(server, activity)} A {package}}}"
        yield f"    * Hist #{place}: {record(activity)}"
        yield f"        app={_host(call, server, activity.host)}"
        yield f"        haveState={java(activity.has_state)}"
        yield f"        state={activity.state.upper()} visible={java(activity.visible)}"
    yield " \n  Running activities (most recent first):"
    for place, activity in reversed(list(enumerate(a for a in stack.history if a.host))):
        yield f"      Run #{place}: {record(activity)}"
    yield f" \n  mPausingActivity: {record(stack.pausing)}"
    yield f"  mResumedActivity: {record(stack.resumed)}"
    yield f"  mFocusedActivity: {record(stack.front)}"


def _task(server: SystemServer, activity: ActivityRecord) -> int:
    names = list(server.package.packages)
    return names.index(activity.package.name) + 1 if activity.package.name in names else 0


def _processes(call: Call, server: SystemServer) -> Iterator[str]:
    rules = call.rules
    listed = [(record.process, record.rank) for record in reversed(server.activity.processes.lru)]
    listed.append((server.process, SYSTEM_RANK))
    if rules.dumps == "old":
        yield "  Running processes (most recent first):"
    else:
        listed.sort(key=lambda pair: pair[1].adj)
        yield f"  Process LRU list (sorted by oom_adj, {len(listed)} total):"
    for place, (process, rank) in enumerate(listed):
        row = rules.process_row.format(
            label="PERS" if rank.reason == "fixed" else rules.process_label,
            newest=place,
            oldest=len(listed) - 1 - place,
            adj=rank.adj,
            tag=_tag(call, server, rank.adj),
            group=rank.background,
            letter="FB"[rank.background],
            foreground={"top-activity": "A", "foreground-service": "S"}.get(rank.reason, " "),
            state=_STATES.get(rank.reason, "S"),
            short=_short(call, server, process),
        )
        yield f"    {row} ({rank.reason})"
        if rank.source:
            yield f"        {process.name}<={rank.source}"


def _tag(call: Call, server: SystemServer, adj: int) -> str:
    for tag, field in call.rules.adj_tags.items():
        base = getattr(server.activity.processes.ranks, field) if isinstance(field, str) else field
        if base is not None and adj >= base:
            return f"{tag}+{adj - base}" if adj > base else tag.ljust(5)
    return str(adj)


def packages(call: Call, server: SystemServer) -> Iterator[str]:
    call.options("", most=1)
    yield "Packages:"
    for package in server.package.packages.values():
        name = package.app.package
        if not call.arguments or call.arguments[0] in (name, package.name):
            yield f"  Package [{name}] ({identity(name)}):"
            yield f"    userId={package.uid} gids={list(package.groups)}"
            yield f"    codePath={package.apk}"
            yield f"    dataDir={package.data_dir}"
            yield "    grantedPermissions:"
            for permission in package.app.permissions:
                yield f"      {'android.permission.' * ('.' not in permission)}{permission}"


def java(flag: object) -> str:
    return "true" if flag else "false"


_SECTIONS: dict[str, Callable[[Call, SystemServer], Iterator[str]]] = {
    "providers": _providers,
    "broadcasts": _broadcasts,
    "services": _services,
    "activities": _activities,
    "processes": _processes,
}
_SHORT = {"prov": "providers", "oom": "processes", "o": "processes"} | {
    name[0]: name for name in list(_SECTIONS)[1:]
}
_TITLES = {
    "providers": "CONTENT PROVIDERS",
    "broadcasts": "BROADCAST STATE",
    "processes": "RUNNING PROCESSES",
}
