"""Processes that call each other on a bare kernel, with the real servicemanager."""

from sim.framework import servicemanager
from sim.kernel import loader
from sim.kernel.binder.objects import Binder, Parcel
from sim.kernel.task import Thread
from sim.spec.ids import SYSTEM
from tests.kernel.bench import Bench


def idle(thread, call):
    yield from ()


def sleeping(microseconds, reply=None):
    def handler(thread, call):
        yield thread.sleep(microseconds)
        return reply

    return handler


class Rig(Bench):
    def __init__(self, **settings):
        super().__init__(**settings)
        self.driver, self.ledger = self.kernel.binder, self.recorder.binder
        self.manager = self.start_manager()

    def start_manager(self, uid=SYSTEM):
        process = self.spawn("servicemanager", -16)
        process.uid = uid
        self.kernel.run(process, servicemanager.main(process.main, ["/system/bin/servicemanager"]))
        self.settle()
        return process

    def open(self, name, uid=0, pool=True):
        process = self.spawn(name)
        process.uid = uid
        proc = self.finish(process.main.start(self.driver.open(process.main)))
        if pool:
            self.do(proc, proc.start_pool)
        return proc

    def begin(self, proc, work, nice=0):
        """Run `work(thread)` on a new thread of the process."""
        maker = Thread(proc.process, proc.process.pid, "maker")
        proc.process.threads.append(maker)

        def body():
            thread = yield from loader.create_thread(maker, "worker")
            thread.nice = nice
            return (yield thread.start(work(thread)))

        return maker.start(body())

    def do(self, proc, work, nice=0):
        return self.finish(self.begin(proc, work, nice))

    def publish(self, proc, name, handler=idle, **options):
        binder = Binder(name, handler, **options)
        return self.do(proc, lambda thread: servicemanager.add_service(thread, proc, binder))

    def handle(self, proc, name):
        return self.do(proc, lambda thread: servicemanager.check_service(thread, proc, name))

    def pair(self, handler=idle, **options):
        """A server, a client, and the client's handle."""
        server, client = self.open("server"), self.open("client", uid=10001)
        self.publish(server, "service", handler, **options)
        return server, client, self.handle(client, "service")

    def send(self, proc, handle, parcel=None, oneway=False, nice=0):
        parcel = parcel or Parcel()
        return self.begin(proc, lambda t: proc.transact(t, handle, "m", parcel, oneway), nice)

    def call(self, *arguments, **options):
        return self.finish(self.send(*arguments, **options))

    def run_for(self, microseconds):
        self.env.run(until=self.env.now + microseconds)

    @property
    def messages(self):
        return [entry.message for entry in self.kernel.logger.entries]
