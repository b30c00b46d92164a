"""dumpsys. It reads the services' state directly, so it answers even while they are stuck."""

from collections.abc import Callable, Iterable

from sim.errors import suggest
from sim.framework.servicemanager import registered
from sim.framework.system_server import SystemServer
from sim.shell.call import Call, Failure, command
from sim.shell.dumps import activity, meminfo, power

DUMPS: dict[str, Callable[[Call, SystemServer], Iterable[str]]] = {
    "activity": activity.dump,
    "alarm": power.alarms,
    "battery": power.battery,
    "meminfo": meminfo.dump,
    "package": activity.packages,
    "power": power.dump,
}


@command("dumpsys [-l | meminfo [PID|NAME] | activity [SECTION] | power|battery|alarm|package]")
def dumpsys(call: Call) -> None:
    """Print the state of a system service."""
    running = sorted(name for name, handle in registered(call.kernel.binder).items() if handle)
    server = call.phone.runtime.server if call.phone.runtime else None
    name = call.arguments.pop(0) if call.arguments else ""
    if name in ("", "-l"):
        call.print("Currently running services:", *(f"  {each}" for each in running))
        for each in (each for each in running if each in DUMPS and not name):
            assert server
            call.print("-" * 79, f"DUMP OF SERVICE {each}:", *DUMPS[each](call, server))
    elif name not in running or server is None:
        hint = "" if name in DUMPS else f"; {suggest(name, DUMPS)}"
        raise Failure(f"Can't find service: {name}{hint}")
    elif name not in DUMPS:
        raise Failure(f"{name} has no state in the model; choose from {', '.join(DUMPS)}")
    else:
        call.print(*DUMPS[name](call, server))
