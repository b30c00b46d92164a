"""Making binder calls."""

from sim.framework.runtime import Runtime
from sim.kernel.task import Process
from sim.scenario import apps, clock
from sim.scenario.calls import Batch, never_made
from sim.scenario.session import Session, action
from sim.scenario.steps.kernel import living
from sim.spec import endpoints
from sim.spec.steps.base import Plan
from sim.spec.steps.binder import Call


@action
def call(session: Session, step: Call) -> None:
    phone, runtime = session.phone, session.android(step)
    plan = Plan(runtime.apps)
    for cause in step.check(plan):  # again, now that every app is known
        raise step.error(cause)
    process = _caller(session, runtime, step)
    steps = phone.recorder.binder.steps
    if process is None:
        unmade = never_made(step, phone.kernel.now)
        steps.append(lambda: unmade)
        return
    if process not in runtime.app_threads:
        if step.main_thread:
            raise step.error(f"`main_thread` needs an app, and {step.caller} is not one")
        if endpoints.find(runtime.apps, step.service):
            raise step.error(f"only an app can bind to {step.service}; {step.caller} is not one")
    batch = Batch(runtime, process, step, step.chain(plan).calls_back)
    steps.append(batch.record)
    batch.start()
    if not step.wait:
        clock.run_until(phone, batch.under_way, step.timeout)
    elif clock.run_until(phone, batch.over, step.timeout) and batch.returned:
        record = batch.record()
        steps[-1] = lambda: record


def _caller(session: Session, runtime: Runtime, step: Call) -> Process | None:
    if runtime.app_named(step.caller) is None:
        return living(session, step, step.caller)
    app = apps.started(session, step, step.caller)
    return app.vm.process if app else None
