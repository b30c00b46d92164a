"""A bare kernel, and ways to run things on it."""

from simpy import Environment

from sim.kernel.kernel import Kernel
from sim.kernel.log import Log
from sim.kernel.memory.pageset import span
from sim.results.recorder import Recorder
from sim.spec.profile import dotted, load_profile


class Bench:
    def __init__(self, **settings):
        """Settings are profile keys with `__` for the dots."""
        changes = dotted({key.replace("__", "."): value for key, value in settings.items()})
        self.env, self.recorder = Environment(), Recorder()
        profile = load_profile("g1", changes)
        self.kernel = Kernel(self.env, profile, {}, self.recorder, Log(self.env))
        self.memory, self.zone = self.kernel.memory, self.kernel.memory.zone

    def finish(self, event):
        while not event.triggered:
            self.env.step()
        return event.value

    def settle(self):
        self.env.run(until=self.env.now + 10_000_000)

    def spawn(self, name, oom_adj=0):
        process = self.finish(self.kernel.kthread("test", lambda t: self.kernel.spawn(t, name)))
        process.oom_adj = oom_adj
        return process

    def fork(self, parent, name):
        return self.finish(parent.main.start(self.kernel.fork(parent.main, name)))

    def file(self, path, pages):
        return self.kernel.fs.cache(self.kernel.fs.ensure(path, pages * 4096))

    def map(self, process, pages, path=None):
        return process.space.map(path or "anon", pages, path and self.file(path, pages))

    def begin_touch(self, process, mapping, pages=None, write=False):
        pages = span(0, mapping.size) if pages is None else pages
        return process.main.start(self.memory.touch(process.main, mapping, pages, write))

    def touch(self, *arguments, **options):
        self.finish(self.begin_touch(*arguments, **options))

    def filled(self, name, pages, oom_adj=0):
        """A process with that many anonymous pages."""
        process = self.spawn(name, oom_adj)
        self.touch(process, self.map(process, pages), write=True)
        return process

    def kill(self, process):
        self.kernel.kill(process, "scenario", "test")
        self.finish(process.exited)

    @property
    def kills(self):
        return [(kill.process, kill.by) for kill in self.recorder.kills]
