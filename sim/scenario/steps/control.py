"""Repeating, snapshots and expectations."""

from sim.errors import suggest
from sim.kernel.memory import smaps
from sim.results.base import seconds
from sim.results.steps import Expectation
from sim.scenario.claims import Judge
from sim.scenario.gather import gather
from sim.scenario.session import Session, action
from sim.spec import claims
from sim.spec.claim_types import checked
from sim.spec.steps.control import Expect, Repeat, Snapshot


@action
def repeat(session: Session, step: Repeat) -> None:
    for _ in range(step.times if step.steps else 0):
        session.take(step.steps)


@action
def snapshot(session: Session, step: Snapshot) -> None:
    session.phone.recorder.snapshots.append(smaps.snapshot(session.phone.kernel, step.name))


@action
def expect(session: Session, step: Expect) -> None:
    phone = session.phone
    verdicts = []
    for wanted, names in ("alive", step.alive), ("dead", step.dead):
        for name in names:
            found = _state(session, step, name)
            verdicts.append((f"{name} is {wanted}", found.startswith(wanted), found))
    if step.that:
        asked = {text: checked(claims.parse(text)) for text in step.that}
        keys = {lookup.parts[0] for claim in asked.values() for lookup in claim.lookups}
        judge = Judge(gather(session, keys))
        verdicts += [(text, *judge.verdict(asked[text])) for text in step.that]
    now, where = seconds(phone.kernel.now), step.place.short
    phone.recorder.expectations += [
        Expectation(time_s=now, where=where, claim=claim, ok=ok, found=found)
        for claim, ok, found in verdicts
    ]


def _state(session: Session, step: Expect, name: str) -> str:
    """A name that means nothing is a mistake, not a dead process."""
    phone = session.phone
    if process := phone.find(name):
        return f"alive, pid {process.pid}, oom_adj {process.oom_adj}"
    known = phone.known_names()
    if name not in known and name.lower() not in known:
        raise step.error(f"no app or process is called '{name}'; {suggest(name, known)}")
    return "dead"
