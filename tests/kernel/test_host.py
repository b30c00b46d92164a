"""The memory model against this machine's own kernel."""

from random import Random

from sim.study.accuracy import host
from tests.conftest import missing


def test_random_programs_agree_with_the_host_kernel_by_mapping():
    if reason := host.unsupported():
        missing(reason)
    agreement = host.check(programs=20)
    assert agreement.differences == ()
    assert agreement.mappings > 200


def test_the_programs_exercise_all_four_kinds_of_memory():
    figures = [host.in_simulator(list(host.random_program(Random(seed)))) for seed in range(5)]
    columns = zip(*(row for program in figures for row in program.values()), strict=True)
    assert all(sum(column) > 500 for column in columns)
