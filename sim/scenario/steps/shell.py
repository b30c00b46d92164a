"""The `shell` step."""

from sim.results.steps import ShellCommand
from sim.scenario import clock
from sim.scenario.session import Session, action
from sim.spec import limits
from sim.spec.steps.shell import Shell
from sim.spec.units import MB

MOST_OUTPUT = 1 * MB
MOST_TURNS = 20_000  # commands and waits; only an endless loop takes that many


@action
def shell(session: Session, step: Shell) -> None:
    from sim.scenario.jobs import advance, ending_crash_loops  # most runs have no such step
    from sim.shell import interpreter
    from sim.shell.streams import Capture, Io, Job, Quota

    phone, output = session.phone, Capture(Quota(), MOST_OUTPUT)
    job = Job(interpreter.Shell(phone).run(step.command, Io.to(output)))
    was_running, end = not phone.kernel.halted, phone.kernel.now + limits.DURATION
    with ending_crash_loops(session):
        advance(phone, [job], end, lambda: job.status is not None or job.turns > MOST_TURNS)
    if job.status is None:
        job.cancel()
        raise step.error("the command does not end; give its loop a limit")
    text = output.data.decode(errors="replace")
    if output.overflowed:
        text += f"\nsh: stopped after {MOST_OUTPUT // MB} MB of output\n"
    phone.recorder.shell.append(ShellCommand(command=step.command, output=text, status=job.status))
    if was_running and phone.kernel.halted:
        raise clock.Stopped(phone.kernel.halted)
