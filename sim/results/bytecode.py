"""What real bytecode did."""

from sim.results.base import Record


class MethodTime(Record):
    method: str
    calls: int
    inclusive_ms: float  # with the methods that it called
    exclusive_ms: float


class JitWork(Record):
    mode: str
    translations: int  # traces or methods
    instructions: int  # of the run's, those that ran compiled
    chains: int
    side_exits: int  # from compiled code to the interpreter
    compile_ms: float
    cache_bytes: int  # at its fullest
    resets: int


class Invocation(Record):
    """One call into real code: by `dalvikvm`, or by an `invoke` step."""

    time_s: float
    process: str
    method: str
    status: int  # 0, 1 after an error, what it gave System.exit, or minus a signal
    error: str | None = None  # an uncaught throwable, a limit or a kill
    returned: str | None = None
    output: str = ""
    open_ms: float = 0.0  # before the call: dexopt, and mapping its output
    duration_ms: float
    cpu_ms: float  # of the whole process, the compiler and the collector included
    instructions: int
    dispatches: int  # the instructions that were interpreted
    classes: int  # that it loaded
    linear_alloc_bytes: int
    objects: int  # that it allocated
    allocated_bytes: int
    collections: int
    pause_ms: float
    jit: JitWork | None = None
    pss_kb: int = 0  # of the process, as the call ended
    private_dirty_kb: int = 0
    methods: tuple[MethodTime, ...] = ()  # if it was traced
