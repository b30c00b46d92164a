"""Properties, init's services, binder's directory, and the phone as a whole."""

from datetime import UTC, datetime

from sim.errors import suggest
from sim.framework.servicemanager import registered
from sim.shell import procfs
from sim.shell.call import Call, Failure, command
from sim.shell.streams import Task
from sim.spec.shell import EPOCH
from sim.spec.units import SECOND


@command("getprop [NAME [DEFAULT]]")
def getprop(call: Call) -> None:
    """Print one system property, or all."""
    properties = call.init.properties
    if call.arguments:
        call.print(properties.get(call.arguments[0]) or "".join(call.arguments[1:2]))
        return
    lines = [f"[{name}]: [{value}]" for name, value in properties.values.items()]
    call.print(*sorted(lines) if call.rules.sorts_properties else lines)


@command("setprop NAME VALUE")
def setprop(call: Call) -> Task[None]:
    """Set a system property, and let init act on it."""
    call.arguments.insert(0, "--")  # a value may start with a dash
    call.options("", 2, 2)
    yield from _set(call, *call.arguments)


def _set(call: Call, name: str, value: str) -> Task[None]:
    if refusal := call.init.properties.refusal(name, value):
        raise Failure(f"could not set property: {refusal}")
    call.init.properties.set(name, value)
    yield from call.react()


@command("start [SERVICE]")
def start(call: Call) -> Task[None]:
    """Have init start a service; without a name, the Android runtime."""
    call.options("", most=1)
    services = call.init.services.by_name
    runtime = [name for name in call.rules.runtime if name in services]
    for name in call.arguments or (runtime if call.name == "start" else runtime[::-1]):
        if name.partition(":")[0] not in services:
            raise Failure(f"the rc files have no service '{name}'; {suggest(name, services)}")
        yield from _set(call, f"ctl.{call.name}", name)


@command("stop [SERVICE]")
def stop(call: Call) -> Task[None]:
    """Have init stop a service; without a name, the Android runtime."""
    return start(call)


@command("service list | check NAME")
def service(call: Call) -> int | None:
    """List what servicemanager knows, newest first."""
    if call.kernel.binder.manager is None:
        raise Failure("Unable to get default service manager!")
    return call.choose({"list": _list, "check": _check})(call)


def _list(call: Call) -> int:
    call.options("", most=0)
    handles = registered(call.kernel.binder)
    call.print(f"Found {len(handles)} services:")
    for index, (name, handle) in enumerate(reversed(handles.items())):
        call.print(f"{index}\t{name}: [{call.rules.descriptors.get(name, '') if handle else ''}]")
    return 0


def _check(call: Call) -> int:
    call.options("", 1, 1)
    found = registered(call.kernel.binder).get(call.arguments[0])
    call.print(f"Service {call.arguments[0]}: {'found' if found else 'not found'}")
    return 0


@command("reboot")
def reboot(call: Call) -> None:
    """Restart the phone. Its flash keeps its files, and the shell stays open."""
    call.options("", most=0)
    call.init.kernel.logger.entries.clear()
    call.phone.reboot("the shell")


@command("uptime")
def uptime(call: Call) -> None:
    """Print how long the phone has been up, idle and asleep."""
    call.options("", most=0)
    kernel = call.kernel
    asleep = kernel.uptime - procfs.awake_time(kernel)
    idle = max(0, int(procfs.cpu_totals(kernel)[2]) - asleep * kernel.cpu.cores)
    times = {"up": kernel.uptime, "idle": idle, "sleep": asleep}
    call.print(", ".join(f"{name} time: {_clock(time)}" for name, time in times.items()))


def _clock(time: int) -> str:
    minutes, seconds = divmod(time // SECOND, 60)
    days, hours = divmod(minutes // 60, 24)
    return f"{days} days, " * bool(days) + f"{hours:02d}:{minutes % 60:02d}:{seconds:02d}"


@command("date")
def date(call: Call) -> None:
    """Print the simulated time, which starts on 1 January 2000."""
    call.options("", most=0)
    now = calendar(call.kernel.now).ctime()
    call.print(f"{now[:-4]}GMT {now[-4:]}")


def calendar(time: int) -> datetime:
    return datetime.fromtimestamp(EPOCH + time // SECOND, UTC).replace(microsecond=time % SECOND)


@command("id")
def id_(call: Call) -> None:
    """Print the shell's user."""
    call.print("uid=0(root) gid=0(root)")
