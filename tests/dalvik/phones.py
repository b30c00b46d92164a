"""Booted phones, and a way to run a test's own code in a process that the zygote forked."""

import sim
from sim.dalvik.heap import OutOfMemoryError
from sim.dalvik.vm import Abort
from sim.dalvik.zygote import ForkRequest
from sim.scenario import clock
from tests.invariants import check_pages

PROFILES = {"1.6": "g1", "2.2": "wildfire", "2.3": "nexus-one", "4.4": "kitkat-512mb"}


class Phone:
    def __init__(self, android="1.6", apps=None, **settings):
        """Settings have `__` for their dots."""
        changes = {key.replace("__", "."): value for key, value in settings.items()}
        self.device = sim.Device(PROFILES[android], settings=changes, apps=apps)
        self.do = self.device.do
        self.result = self.device.result
        self.phone = self.device._session.phone
        self.do("boot")

    @property
    def kernel(self):
        return self.phone.kernel

    @property
    def packages(self):
        return self.phone.runtime.server.package

    def lines(self, text="", pid=None):
        entries = self.phone.log.entries
        return [e.message for e in entries if text in e.message and pid in (None, e.pid)]

    def start(self, body, uid=10500):
        """Fork a process to run `body(thread, vm)`. It lives on afterwards."""
        guest = Guest(self)

        def main(thread, vm):
            guest.vm = vm
            try:
                yield from body(thread, vm)
            except (OutOfMemoryError, Abort) as error:
                guest.error = error
            guest.done = True
            yield self.kernel.env.event()

        self.kernel.sockets["zygote"].request(ForkRequest("guest", "", uid, main=main))
        return guest

    def run(self, body, uid=10500):
        guest = self.start(body, uid)
        assert clock.run_until(self.phone, lambda: guest.done)
        check_pages(self.kernel)
        return guest


class Guest:
    def __init__(self, phone):
        self.phone, self.vm, self.error, self.done = phone, None, None, False

    @property
    def gcs(self):
        return [gc for gc in self.phone.kernel.recorder.gcs if gc.process == "guest"]

    def lines(self, text=""):
        return self.phone.lines(text, self.vm.process.pid)

    def resident_kb(self, name):
        mappings = self.vm.process.space.mappings.values()
        return 4 * sum(mapping.rss for mapping in mappings if name in mapping.name)
