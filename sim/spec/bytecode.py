"""The settings and costs of the interpreter and the JIT."""

from pathlib import Path
from typing import Annotated, Literal

from pydantic import Field

from sim.spec import catalog, files
from sim.spec.base import Spec
from sim.spec.limits import between
from sim.spec.units import KB, MB, SIZE, Cycles, Size

JitMode = Literal["off", "trace", "method"]

STEP_LIMIT = 200_000_000  # in one call, unless the user allows more
MOST_STEPS = 10**12
DEMO = "demo"  # in place of a file, names the shipped programs


def locate(file: Path) -> Path:
    shipped = file.name == DEMO and not files.exists(file)
    return catalog.FOLDERS["scenario"] / f"{DEMO}.dex" if shipped else file


class Compiler(Spec):
    """The JIT's sizes. The defaults are armv5te's in vm/compiler/codegen/arm/."""

    threshold: int = Field(
        default=200, ge=1, le=255, description="Visits that expire a counter; 40 on ARMv7."
    )
    counters: int = Field(
        default=512, ge=1, le=65536, description="Counters that all code shares; 2048 on ARMv7."
    )
    code_cache: Annotated[Size, between(SIZE, 4 * KB, 64 * MB)] = Field(
        default=512 * KB, description="Room for compiled code in each process; 1MB on ARMv7."
    )


class BytecodeCosts(Spec):
    """What real bytecode costs. Counts of ARM instructions are in sim/dalvik/interp/costs.py."""

    cycles_per_instruction: float = Field(
        default=1.6, ge=0.1, le=100, description="For one ARM instruction (assumed)."
    )
    compile_unit: Cycles = Field(
        default=150_000, description="Starting to compile a trace or a method (assumed)."
    )
    compile_byte: Cycles = Field(
        default=1_500, description="Producing a byte of compiled code (assumed)."
    )
    interpreted_share: float = Field(
        default=1 / 3,
        ge=0,
        le=1,
        description="Of a described app's cycles, those spent in bytecode (Google I/O 2010).",
    )
    jit_speedup: float = Field(
        default=2.0,
        ge=1,
        le=100,
        description="Of a described app's bytecode once compiled (CaffeineMark on a G1).",
    )
    hot_traces: Annotated[Size, between(SIZE, KB, 64 * MB)] = Field(
        default=120 * KB, description="A described app's hot traces, compiled (assumed)."
    )
    hot_methods: Annotated[Size, between(SIZE, KB, 64 * MB)] = Field(
        default=480 * KB,
        description="Its hot methods, compiled: 8% of bytecode against 2% (Google I/O 2010).",
    )
    warm_up: Cycles = Field(
        default=400_000_000,
        description="Bytecode in which a described app finds 63% of its hot code (assumed).",
    )
