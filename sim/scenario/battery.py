"""Puts apps' names to the battery's figures."""

from sim.device import Phone
from sim.results.power import SYSTEM, Power


def report(phone: Phone) -> Power:
    apps = {app.process_name: name for name, app in reversed(phone.apps.items())}

    def owner(process: str) -> str:
        return apps.get(process) or apps.get(process.partition(":")[0], SYSTEM)

    return phone.kernel.power.battery.report(owner)
