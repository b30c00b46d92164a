"""The heap's rules and lines against those that a Nexus One logged."""

import re
from itertools import pairwise

import pytest

from sim.dalvik import gc_log
from sim.dalvik.heap_source import CONCURRENT_START, GRANULE, HeapSource
from sim.spec.dalvik import DALVIKS
from sim.spec.units import KB, MB, MS

LINE = re.compile(
    r"dalvikvm\( *(\d+)\): (GC_(\w+) freed (<?\d+)K, \d+% free (\d+)K/(\d+)K, "
    r"external (\d+)K/(\d+)K, paused (\S+))"
)


@pytest.fixture(scope="module")
def logged(real_data):
    text = (real_data / "devices" / "dumps" / "n1-boot-a.logcat.txt").read_text(errors="replace")
    return LINE.findall(text)


def test_its_lines_can_be_written_again_from_their_figures(logged):
    assert len(logged) > 100
    for _, line, reason, freed, live, footprint, external, limit, paused in logged:
        source = HeapSource(DALVIKS["2.3"].gc, 32 * MB)
        source.external, source.external_limit = int(external) * KB, int(limit) * KB
        pauses = [int(pause) * MS for pause in re.findall(r"\d+", paused)]
        size = 100 if freed == "<1" else int(freed) * KB
        written = []
        for below, above in (0, KB - 1), (KB - 1, 0):  # the log drops the bytes under 1K
            source.allocated, source.footprint = int(live) * KB + below, int(footprint) * KB + above
            outcome = gc_log.Outcome(reason, "full", 0, size, pauses, 0)
            written.append(gc_log.line("external", outcome, source))
        assert line in written


def test_system_servers_heap_grew_to_where_the_rules_start_a_collection(logged):
    zygote = [row for row in logged if row[0] == logged[0][0]][-1]
    old_live, old_footprint = int(zygote[4]) * KB, int(zygote[5]) * KB
    pid = next(row[0] for row in logged if row[0] != zygote[0])
    sizes = [(int(row[4]) * KB, int(row[5]) * KB) for row in logged if row[0] == pid]
    slack = []
    for (live, before), (_, after) in pairwise(sizes):
        if after > before:
            source = HeapSource(DALVIKS["2.3"].gc, 32 * MB)
            source.utilisation = source.rules.dense_utilisation
            source.split(old_footprint)
            source.add(live - old_live)
            source.resize()
            slack.append(source.concurrent_start - (after - old_footprint))
    assert len(slack) > 10
    assert min(slack) > -CONCURRENT_START - GRANULE  # never past the limit itself
    assert sorted(map(abs, slack))[len(slack) // 2] < 2 * GRANULE
