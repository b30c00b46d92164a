"""Runs the shell's jobs, and the phone's clock for as long as they wait."""

from collections.abc import Callable, Iterable
from contextlib import AbstractContextManager, nullcontext

from sim.device import Phone
from sim.scenario import clock
from sim.scenario.session import Session
from sim.shell.streams import Job, Wait, either
from sim.spec.units import MS

SLICE = 100 * MS  # of a busy phone's time, between looks at the jobs and at `enough`


def advance(
    phone: Phone, jobs: Iterable[Job], until: int | None, enough: Callable[[], object]
) -> None:
    """Go on until `enough()`, or the time `until`.

    Without `until` it returns once the jobs wait for nothing that time can bring, such as input.
    """
    while not enough():
        now = phone.kernel.now
        unfinished = [job for job in jobs if job.status is None]
        due = [job for job in unfinished if job.wait.over(now)]
        for job in due:
            job.resume()
        if due:
            continue
        wait = either([job.wait for job in unfinished])
        end = min((time for time in (wait.deadline, until) if time is not None), default=now)
        if end <= now or phone.kernel.halted:
            return
        try:
            _pass_time(phone, wait, end - now)
        except clock.Stopped as stop:  # whoever waits sees the halt for itself
            if not phone.kernel.halted:
                phone.kernel.halt(str(stop))


def ending_crash_loops(session: Session) -> AbstractContextManager[None]:
    """Within this context, `advance` halts a phone that does nothing but crash."""
    return session.boot.ending_crash_loops() if session.boot else nullcontext()


def _pass_time(phone: Phone, wait: Wait, most: int) -> None:
    if wait.awake:
        phone.kernel.power.resume()
    quiet = phone.env.peek() - phone.kernel.now
    duration = int(min(most, max(SLICE, quiet))) if quiet else 0  # then the next look sees far
    if wait.awake:
        clock.run_until(phone, wait.until, duration)
    else:
        clock.run_for(phone, duration)
