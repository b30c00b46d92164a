"""The interpreter against dextrace, a DEX interpreter in Python, on one integer loop.

dextrace is run as a program, from PATH. Each side's rate is the extra instructions of a long loop
over the extra CPU time, so neither pays for starting. Ours includes the whole simulated phone.
"""

import json
import resource
import shutil
import subprocess
import sys
import time
from collections.abc import Callable, Iterator
from pathlib import Path

import sim
from benchmarks.harness import Figure
from sim.spec.bytecode import locate

PEER_TURNS = 14_000  # dextrace stops at 100,000 instructions
TURNS, REPEATS = 1_000_000, 9


def best(action: Callable[[], object], clock: Callable[[], float], repeats: int) -> float:
    times = []
    for _ in range(repeats):
        started = clock()
        action()
        times.append(clock() - started)
    return min(times)


def ours(jit: str) -> tuple[float, int, str | None]:
    """Instructions a second; and the instructions and the answer of the peer's loop."""
    phone = sim.Device(settings={"dalvik.jit": jit})
    phone.do("boot", {"launch": "mail"})

    def loop(turns: int) -> None:
        step = {"app": "mail", "file": "demo", "method": "Loops.integers", "args": [turns]}
        phone.do({"invoke": step})

    loop(1)
    loop(PEER_TURNS)
    short, long = (best(lambda n=n: loop(n), time.process_time, 3) for n in (1, TURNS))
    _, peers, one, *_, many = phone.result().invocations
    rate = (many.instructions - one.instructions) / (long - short)
    return rate, (many.instructions - one.instructions) // (TURNS - 1) * PEER_TURNS, peers.returned


def peer(program: str, instructions: int, answer: str | None) -> float:
    def loop(turns: int) -> str:
        entry = "--entry", "LLoops;->integers(I)I", "--arg", str(turns), "--json"
        command = program, "run", locate(Path("demo")), *entry
        return str(json.loads(subprocess.check_output(command))["return"])

    def children() -> float:
        return sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2])

    assert loop(PEER_TURNS) == answer, "the two interpreters disagree"
    short, long = (best(lambda n=n: loop(n), children, REPEATS) for n in (0, PEER_TURNS))
    return instructions / (long - short)


def figures() -> Iterator[Figure]:
    rate, instructions, answer = ours("off")
    yield Figure("bytecode, instructions a second", rate / 1e6, "M")
    yield Figure("bytecode with the trace JIT modelled", ours("trace")[0] / 1e6, "M")
    if program := shutil.which("dextrace"):
        theirs = peer(program, instructions, answer)
        yield Figure("dextrace, instructions a second", theirs / 1e6, "M")
        yield Figure("bytecode against dextrace", rate / theirs, "times", at_least=5)
    else:
        print("dextrace is not on PATH, so there is no peer to compare with", file=sys.stderr)
