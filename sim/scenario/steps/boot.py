"""Booting and rebooting."""

from sim.results.base import seconds
from sim.results.steps import Expectation
from sim.scenario import clock
from sim.scenario.boot import BootWatch
from sim.scenario.session import Session, action
from sim.spec.steps.boot import Boot, Reboot


@action
def boot(session: Session, step: Boot) -> None:
    if session.boot is None:
        session.boot = BootWatch(session.phone)
        session.phone.start_android()
    _follow(session.boot, step)


@action
def reboot(session: Session, step: Reboot) -> None:
    phone = session.phone
    profile = step.applied_to(phone.profile)
    if not step.power_cut and not phone.kernel.halted:
        clock.settle(phone)
    session.boot = session.boot or BootWatch(phone)
    changes = ", ".join(f"{key}={value}" for key, value in step.set.items())
    cause = "a power cut" if step.power_cut else "the reboot step"
    phone.reboot(f"{cause}, with {changes}" if changes else cause, profile)
    _follow(session.boot, step)


def _follow(watch: BootWatch, step: Boot) -> None:
    phone = watch.phone
    if step.wait is not None:
        watch.pass_time(step.wait)
    elif step.expect == "success":
        watch.wait(step.until)
    else:
        try:
            watch.wait()
            failed, found = False, "it reached the home screen"
        except clock.Stopped:
            failed, found = True, "it failed"
        now, where = seconds(phone.kernel.now), step.place.short
        phone.recorder.expectations.append(
            Expectation(time_s=now, where=where, claim="the boot fails", ok=failed, found=found)
        )
