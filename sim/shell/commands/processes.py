"""ps, top and kill, as toolbox has them. The model has no WCHAN or PC, so those read as unknown."""

from collections.abc import Callable
from itertools import count

from sim.kernel.sched import BACKGROUND_GROUP
from sim.kernel.task import Process, Thread
from sim.shell.call import Call, Failure, Usage, command, is_number, number
from sim.shell.commands.builtins import duration
from sim.shell.procfs import TICK, cpu_times, cpu_totals, state
from sim.shell.streams import Task
from sim.spec.units import PAGE_KB

FATAL = {"HUP": 1, "INT": 2, "ABRT": 6, "KILL": 9, "SEGV": 11, "TERM": 15}
SIGNALS = FATAL | {"0": 0, "QUIT": 3, "USR1": 10}


@command("ps [-t] [-x] [-p] [-P] [PID | NAME]")
def ps(call: Call) -> None:
    """List processes. -t adds threads, -x CPU time, -p priority, -P policy."""
    options = call.options("txpAe" + "P" * call.rules.policy_column, most=1)
    priority, policy = "PRIO  NICE  RTPRI SCHED " * ("p" in options), "PCY " * ("P" in options)
    call.print(call.rules.ps_header.format(priority=priority, policy=policy))
    wanted = "".join(call.arguments)
    named = call.phone.find(wanted) if wanted else None
    for process, time in cpu_times(call.kernel).items():
        if wanted and wanted not in (str(process.pid), process.comm) and process is not named:
            continue
        threads = [None] if process is call.kernel.kthreadd else process.threads
        for thread in threads if "t" in options else threads[:1]:
            call.print(_ps_row(call, options, process, thread, time))


def _ps_row(
    call: Call, options: dict[str, str], process: Process, thread: Thread | None, time: float
) -> str:
    parent = process.parent.pid if process.parent and process.pid != 1 else 0
    pid, name, nice = process.pid, process.name, thread.nice if thread else 0
    if thread and thread is not process.main:
        pid, parent, name, time = thread.tid, pid, thread.name[:15], 0
    sizes = process.space.size * PAGE_KB, process.space.rss * PAGE_KB
    row = call.rules.ps_row % (call.user(process.uid), pid, parent, *sizes)
    if "p" in options:
        row += f" {20 + nice:<5} {nice:<5} {0:<5} {0:<5}"
    if "P" in options:
        row += f" {_policy(process)} "
    row += f" ffffffff 00000000 {state(thread) if thread else 'S'} {name}"
    return row + f" (u:{int(time / TICK)}, s:0)" * ("x" in options)


def _policy(process: Process) -> str:
    return "bg" if process.cpu_group == BACKGROUND_GROUP else "fg"


@command("top [-m ROWS] [-n UPDATES] [-d SECONDS] [-s cpu|vss|rss|thr]")
def top(call: Call) -> Task[None]:
    """Show who used the CPU in the next few seconds."""
    options = call.options("m:n:d:s:", most=0)
    rows, delay = number(options.get("m", "0")) or None, duration(options.get("d", "3"))
    updates = number(options["n"], 1) if "n" in options else None if call.shell.live else 1
    if (column := options.get("s", "cpu")) not in _ORDERS or delay < TICK:
        raise Usage("the delay is too short" if delay < TICK else f"no column is called '{column}'")
    for _ in range(updates) if updates else count():
        kernel = call.kernel
        before, totals = cpu_times(kernel), cpu_totals(kernel)
        yield from call.sleep(delay)
        if kernel is not call.kernel:
            raise Failure("the phone has rebooted")
        used = {p: time - before.get(p, 0) for p, time in cpu_times(kernel).items()}
        spent = [new - old for new, old in zip(cpu_totals(kernel), totals, strict=True)]
        order = sorted(used, key=lambda process: -_ORDERS[column](process, used[process]))
        _screen(call, spent, {process: used[process] / sum(spent) for process in order[:rows]})
        yield from call.io.stdout.drain()


_ORDERS: dict[str, Callable[[Process, float], float]] = {
    "cpu": lambda _, used: used,
    "vss": lambda process, _: process.space.size,
    "rss": lambda process, _: process.space.rss,
    "thr": lambda process, _: len(process.threads),
}


def _screen(call: Call, spent: list[float], shares: dict[Process, float]) -> None:
    user, system, total = (round(time / TICK) for time in (*spent[:2], sum(spent)))
    idle, rules = max(0, total - user - system), call.rules
    call.print(
        "\n\n",
        f"User {user * 100 // total}%, System {system * 100 // total}%, IOW 0%, IRQ 0%",
        f"User {user} + Nice 0 + Sys {system} + Idle {idle} + IOW 0 + IRQ 0 + SIRQ 0 = {total}\n",
        f"  PID {'PR ' * rules.processor_column}CPU% S  #THR     VSS     RSS "
        f"{'PCY ' * rules.policy_column}UID      Name",
    )
    for process, share in shares.items():
        letter = state(process.main) if process.threads else "S"
        size, rss = process.space.size * PAGE_KB, process.space.rss * PAGE_KB
        call.print(
            f"{process.pid:5d} {' 0 ' * rules.processor_column}{int(share * 100):3d}% {letter} "
            f"{len(process.threads):5d} {size:6d}K {rss:6d}K "
            f"{f' {_policy(process)} ' * rules.policy_column}"
            f"{call.user(process.uid):<8.8} {process.name}"
        )


@command("pidof NAME...")
def pidof(call: Call) -> int:
    """Print the pids of processes or apps."""
    call.options("s", 1)
    found = [str(process.pid) for process in map(call.phone.find, call.arguments) if process]
    if found:
        call.print(" ".join(found))
    return int(not found)


@command("kill [-SIGNAL] PID|NAME...", "killall")
def kill(call: Call) -> Task[int]:
    """End processes. -10 makes an app collect its garbage instead."""
    signal, status = _signal(call), 0
    if not call.arguments:
        raise Usage
    for word in call.arguments:
        try:
            yield from _deliver(call, call.process(word), signal)
        except Failure as failure:
            call.complain(f"{call.name}: {failure}")
            status = 1
    return status


def _signal(call: Call) -> int:
    if not (call.arguments and call.arguments[0].startswith("-")):
        return SIGNALS["TERM"]
    word = call.arguments.pop(0)[1:]
    word = call.arguments.pop(0) if word == "s" and call.arguments else word
    signal = int(word) if is_number(word) else SIGNALS.get(word.upper().removeprefix("SIG"))
    if signal is None or signal not in SIGNALS.values():
        raise Failure(f"signal {word} has no model; choose from {', '.join(SIGNALS)}")
    return signal


def _deliver(call: Call, process: Process, signal: int) -> Task[None]:
    """Init takes no signal that it has no handler for. A VM catches QUIT and USR1."""
    runtime = call.phone.runtime
    if not signal or process.pid == 1:
        return
    app = runtime.app_threads.get(process) if runtime else None
    server = runtime.server if runtime and runtime.server else None
    vm = app.vm if app else server.vm if server and server.process is process else None
    if signal in FATAL.values() or vm is None:
        call.kernel.kill(process, "scenario", f"the shell sent it signal {signal}")
        yield from call.react()
    elif signal == SIGNALS["QUIT"]:
        raise Failure("the model has no stack traces to write")
    elif app:
        yield from call.answer(app.run(lambda _, thread: vm.heap.collect(thread)))
    elif server:
        yield from call.answer(server.activity.ask(vm.heap.collect))
