"""The page-set model against a naive one: random maps, touches, forks, exits and reclaims."""

from hypothesis import settings
from hypothesis import strategies as st
from hypothesis.stateful import RuleBasedStateMachine, initialize, invariant, precondition, rule

from sim.kernel.memory import pageset
from sim.kernel.memory.smaps import Census, snapshot
from tests.invariants import check_pages
from tests.kernel.bench import Bench
from tests.kernel.naive import NaiveMemory

FILES = {"/data/a": 100, "/data/b": 45}
choice = st.integers(0, 1000)
page_sets = st.one_of(
    st.integers(0, 2**100),
    st.builds(pageset.span, st.integers(0, 60), st.integers(1, 70)),
)


class Machine(RuleBasedStateMachine):
    def __init__(self):
        super().__init__()
        self.bench, self.naive = Bench(), NaiveMemory(FILES)
        self.processes, self.names = [], 0

    def fresh_name(self):
        self.names += 1
        return f"n{self.names}"

    def pick(self, which, region=None):
        process = self.processes[which % len(self.processes)]
        if region is None:
            return process
        mappings = list(process.space.mappings.values())
        return process, mappings[region % len(mappings)]

    @initialize()
    def begin(self):
        self.processes.append(self.bench.spawn("first"))
        self.naive.spawn("first")
        for file in None, *FILES:
            self.map(0, file, 400)

    @rule(which=choice, file=st.sampled_from([None, *FILES]), size=st.integers(1, 600))
    def map(self, which, file, size):
        process, size = self.pick(which), FILES.get(file, size)
        mapping = process.space.map(self.fresh_name(), size, file and self.bench.file(file, size))
        self.naive.map(process.name, mapping.name, mapping.start, size, file)

    @rule(which=choice, region=choice, pages=page_sets, write=st.booleans())
    def touch(self, which, region, pages, write):
        process, mapping = self.pick(which, region)
        pages &= pageset.span(0, mapping.size)
        self.bench.touch(process, mapping, pages, write)
        self.naive.touch(process.name, mapping.name, pageset.each(pages), write)

    @rule(which=choice, pages=page_sets, write=st.booleans())
    def touch_everywhere(self, which, pages, write):
        for region in range(3):
            self.touch(which, region, pages, write)

    @rule(which=choice, region=choice, pages=page_sets)
    def discard(self, which, region, pages):
        process, mapping = self.pick(which, region)
        self.bench.memory.discard(mapping, pages)
        self.naive.discard(process.name, mapping.name, pageset.each(pages))

    @precondition(lambda self: len(self.processes) < 6)
    @rule(which=choice)
    def fork(self, which):
        parent = self.pick(which)
        self.processes.append(child := self.bench.fork(parent, self.fresh_name()))
        self.naive.fork(parent.name, child.name)

    @precondition(lambda self: len(self.processes) > 1)
    @rule(which=choice)
    def exit(self, which):
        self.processes.remove(process := self.pick(which))
        self.bench.kill(process)
        self.naive.exit(process.name)

    @rule()
    def reclaim(self):
        """Which pages go is policy, tested elsewhere. What their going does is compared here."""
        caches = [self.bench.file(path, size) for path, size in FILES.items()]
        before = [cache.resident for cache in caches]
        freed = self.bench.memory.reclaim.directly(self.processes[0].main, 0)
        gone = [
            (c.name, n)
            for c, was in zip(caches, before, strict=True)
            for n in pageset.each(was ^ c.resident)
        ]
        assert len(gone) == freed
        for file, index in gone:
            self.naive.evict(file, index)

    @invariant()
    def every_mapping_agrees(self):
        counts, census = self.naive.map_counts(), Census()
        for process in self.processes:
            for region in census.process(process).regions:
                *kinds, pss = self.naive.usage(process.name, region.name, counts)
                shared = region.shared_clean_kb, region.shared_dirty_kb
                private = region.private_clean_kb, region.private_dirty_kb
                assert [*shared, *private] == [4 * pages for pages in kinds]
                assert abs(region.pss_kb - 4 * pss) <= 1

    @invariant()
    def pages_are_conserved_and_pss_adds_up(self):
        check_pages(self.bench.kernel)
        counts, now = self.naive.map_counts(), snapshot(self.bench.kernel, "now")
        assert now.meminfo["AnonPages"] == 4 * sum(page.anonymous for page in counts)
        assert now.meminfo["Mapped"] == 4 * sum(not page.anonymous for page in counts)
        assert now.meminfo["Cached"] == 4 * len(self.naive.cache)
        assert now.meminfo["PageTables"] == 4 * sum(map(len, self.naive.tables.values()))
        lost_to_rounding = 4 * len(counts) - sum(process.pss_kb for process in now.processes)
        assert 0 <= lost_to_rounding <= len(now.processes)
        assert sum(now.ram_kb.values()) == 192 * 1024


TestAgainstTheNaiveModel = Machine.TestCase
TestAgainstTheNaiveModel.settings = settings(max_examples=50, stateful_step_count=30)
