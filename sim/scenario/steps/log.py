"""Waiting for a line in the log."""

from sim.results.log import Entry
from sim.scenario import clock
from sim.scenario.session import Session, action
from sim.spec.steps.log import WaitFor
from sim.spec.units import MINUTE


@action
def wait_for(session: Session, step: WaitFor) -> None:
    seen: list[Entry] = []

    def listen(entry: Entry) -> None:
        if step.log in entry.message:
            seen.append(entry)

    listeners = session.phone.log.listeners
    listeners.append(listen)
    try:
        if not clock.run_until(session.phone, lambda: seen):
            minutes = clock.PATIENCE // MINUTE
            raise clock.Stopped(f"nothing logged '{step.log}' within {minutes} minutes")
    finally:
        listeners.remove(listen)
