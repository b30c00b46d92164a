"""Advances a phone's time."""

from collections.abc import Callable

from simpy import Event

from sim.device import Phone
from sim.spec.units import MINUTE

PATIENCE = 10 * MINUTE  # of simulated time, for anything that a step waits on


class Stopped(Exception):
    """The phone can take no more steps. The message says why."""


def run_until(phone: Phone, done: Callable[[], object], limit: int = PATIENCE) -> bool:
    """Run until `done()`, or for `limit` at most. False if the time ran out.

    The phone is kept from suspending meanwhile.
    """
    with phone.kernel.power.attended():
        return _advance(phone, done, limit)


def _advance(phone: Phone, done: Callable[[], object], limit: int) -> bool:
    env = phone.env
    deadline = env.now + limit
    while not done():
        if phone.kernel.halted:
            raise Stopped(phone.kernel.halted)
        if env.peek() > deadline:
            if deadline > env.now:
                env.timeout(deadline - env.now)
                env.step()
            return False
        env.step()
    return True


def wait_for(phone: Phone, event: Event, limit: int = PATIENCE) -> bool:
    return run_until(phone, lambda: event.triggered, limit)


def run_for(phone: Phone, duration: int) -> None:
    """Let time pass, in which the phone may sleep."""
    phone.kernel.power.notice()
    _advance(phone, bool, duration)


def settle(phone: Phone, limit: int = MINUTE) -> None:
    """Run until the CPU and the flash have nothing to do."""
    run_until(phone, lambda: phone.kernel.idle, limit)


def react(phone: Phone) -> None:
    """Run what is due at this very moment, such as the notices of a death."""
    run_until(phone, bool, 0)
