"""The battery: who drained it, and what that does to standby."""

from collections.abc import Iterator

from sim.report.blocks import Block, Paragraph, Table, counted
from sim.report.run import View
from sim.results.power import Consumer, Power
from sim.results.run import Result

ORDER = 50
LEAST_STANDBY_S = 300  # a shorter stretch says little about standby
MOST_CONSUMERS = 8


def blocks(result: Result, view: View) -> Iterator[Block]:
    power = result.power
    if power is None or result.boot is None:
        return
    if view.full or power.standby_s >= LEAST_STANDBY_S or power.charges >= 0.05:
        yield Paragraph("\n".join(findings(power)), "Battery")
        yield _consumers(power, view.full)
        if power.wake_locks:
            yield _wake_locks(power, view.full)


def findings(power: Power) -> Iterator[str]:
    used = f"Used {power.used_mah:,.1f} mAh"
    if power.first_empty_s is None:
        yield f"{used} of {power.capacity_mah:,g}, which leaves {power.level:.0f}%."
    else:
        yield (
            f"{used}, or {power.charges:.1f} charges of {power.capacity_mah:,g}. "
            f"The first ran out after {_time(power.first_empty_s)}."
        )
    slept = f"suspended {counted(power.suspends, 'time')}, for {_time(power.suspended_s)} in all"
    lit = _time(power.screen_on_s)
    yield f"Screen on for {lit}; {slept if power.suspends else 'never suspended'}."
    if power.standby_h is None or power.standby_s < LEAST_STANDBY_S:
        return
    yield (
        f"Left alone like this, a full battery lasts {power.standby_h:,.0f} h, "
        f"of a possible {power.ideal_standby_h:,.0f} h."
    )
    worst = max(power.consumers, key=lambda consumer: consumer.standby_lost_h)
    if worst.standby_lost_h >= power.ideal_standby_h / 10:
        held = (lock for lock in power.wake_locks if lock.app == worst.name and lock.held_now)
        cause = next((f", and still holds its wake lock '{lock.tag}'" for lock in held), "")
        yield f"{worst.name} costs {worst.standby_lost_h:,.0f} h of standby{cause}."


def _consumers(power: Power, full: bool) -> Table:
    def matters(consumer: Consumer) -> bool:
        return consumer.charge_mah >= power.used_mah / 200 or consumer.standby_lost_h >= 0.5

    shown = power.consumers if full else [*filter(matters, power.consumers)][:MOST_CONSUMERS]
    rows = [
        [
            consumer.name,
            f"{consumer.charge_mah:,.1f}",
            f"{consumer.charge_mah / power.used_mah:.0%}",
            max(consumer.parts_mah, key=consumer.parts_mah.__getitem__, default=""),
            f"{consumer.wakeups:,}" if consumer.alarms else "",
            f"{consumer.standby_lost_h:,.1f}"
            if consumer.standby_lost_h and power.standby_s >= LEAST_STANDBY_S
            else "",
        ]
        for consumer in shown
    ]
    headers = ["charged to", "mAh", "share", "mostly", "wakeups", "standby\nhours lost"]
    hidden = len(power.consumers) - len(shown)
    note = f"--full lists {counted(hidden, 'smaller consumer')}." if hidden else ""
    return Table("Where the charge went", headers, rows, "lrrlrr", note)


def _wake_locks(power: Power, full: bool) -> Table:
    rows = [
        [
            lock.app,
            lock.tag,
            lock.level,
            f"{lock.count:,}",
            _time(lock.held_s),
            "still held" if lock.held_now else "",
        ]
        for lock in power.wake_locks[: None if full else MOST_CONSUMERS]
    ]
    return Table("Wake locks", ["app", "tag", "level", "times", "held", ""], rows, "lllrrl")


def _time(seconds: float) -> str:
    if seconds < 120:
        return f"{seconds:.1f} s"
    return f"{seconds / 60:.0f} min" if seconds < 7200 else f"{seconds / 3600:,.1f} h"
