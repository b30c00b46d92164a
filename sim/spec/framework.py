"""What the framework's work costs, and each release's rules for processes."""

from dataclasses import dataclass, replace
from typing import Literal

from pydantic import Field

from sim.spec import fitted
from sim.spec.base import Spec
from sim.spec.units import KB, MINUTE, SECOND, Cycles, Size

Numbering = Literal["single", "spread_below_empty", "spread", "interleaved"]


class FrameworkCosts(Spec):
    service_start: Cycles = Field(
        default=fitted.FRAMEWORK_SERVICE_START, description="Starting a system service (fitted)."
    )
    service_call: Cycles = Field(default=400_000, description="Serving an ordinary call (assumed).")
    activity_call: Cycles = Field(
        default=4_000_000, description="An activity manager call (assumed)."
    )
    call_garbage: Size = Field(default=4 * KB, description="Garbage from serving a call (assumed).")
    package_scan: Cycles = Field(
        default=fitted.FRAMEWORK_PACKAGE_SCAN, description="Parsing one package (fitted)."
    )
    process_start: Cycles = Field(
        default=fitted.FRAMEWORK_PROCESS_START, description="Setting up an app process (fitted)."
    )
    lifecycle: Cycles = Field(
        default=10_000_000, description="Pausing or stopping an activity (assumed)."
    )
    input_event: Cycles = Field(default=2_000_000, description="Handling a tap or key (assumed).")
    compositor: Size = Field(
        default=fitted.FRAMEWORK_COMPOSITOR,
        description="SurfaceFlinger's and the GPU driver's memory, at 320x480 (fitted).",
    )
    code_breadth: float = Field(
        default=fitted.FRAMEWORK_CODE_BREADTH,
        ge=0,
        le=1,
        description="An app's framework code grows as its classes to this power (fitted).",
    )
    app_threads: int = Field(
        default=3, ge=0, le=100, description="Idle threads that an app starts for itself (assumed)."
    )
    pixel: Cycles = Field(default=300, description="Laying out and drawing a pixel (assumed).")


class Am(Spec):
    """The activity manager's limits, which ROMs change in its source."""

    max_cached: int | None = Field(
        default=None,
        ge=0,
        le=1000,
        description="The most hidden and empty processes that it keeps; by default the release's.",
    )


@dataclass(frozen=True)
class Ranks:
    """oom_adj values, from init.rc up to 2.3 and from ProcessList.java in 4.4.

    None marks a class that the release lacks.
    """

    perceptible: int | None  # without it, a foreground service counts as visible
    service: int
    home: int
    hidden_min: int
    heavy: int | None = None
    previous: int | None = None
    service_b: int | None = None
    provider: int | None = None  # an idle one; where it is None, idle and empty count as hidden
    empty: int = 15
    persistent: int = -12
    foreground: int = 0
    visible: int = 1

    @property
    def noticed(self) -> int:
        """The worst rank whose death the user would notice at once."""
        return self.visible if self.perceptible is None else self.perceptible


@dataclass(frozen=True)
class OomLevels:
    """The killer's table as ProcessList.updateOomLevels computes it. Sizes are in kB."""

    adj: tuple[int, ...]
    low: tuple[int, ...]
    high: tuple[int, ...]
    ram_mb: tuple[int, int]  # the table goes from low to high across these
    pixels: tuple[int, int]


@dataclass(frozen=True)
class FrameworkRules:
    """From ActivityManagerService.java, ActiveServices.java and Watchdog.java."""

    ranks: Ranks
    rank_properties: dict[str, str]  # the field of Ranks that each property replaces
    numbering: Numbering = "single"  # of hidden processes; see sim/framework/am/cached.py
    max_cached: int | None = None
    lru_offsets: tuple[int, int] = (0, 0)  # how much older a provider, or an empty process, seems
    first_match: bool = True  # a process takes its first class, not its best
    group_by_adj: bool = False  # the CPU group follows from oom_adj alone
    distrusts_ui: bool = False  # a process that has shown UI gains little from its components
    activity_bindings: bool = True  # a service bound by the activity in front is foreground
    ranks_stopping: bool = False  # an activity is perceptible until it has stopped
    heavy_in_background: bool = False  # the heavy-weight process's CPU group
    background_gcs: bool = True
    start_modes: bool = True  # a service can decline to be restarted
    kills_background_anr: bool = True
    broadcast_timeouts: tuple[int, ...] = (10 * SECOND,)  # of each queue, the most urgent first
    service_timeouts: tuple[int, ...] = (20 * SECOND,)
    watchdog_interval: int = 30 * SECOND
    watchdog_misses: int = 2
    watchdog_dump: int = 2 * SECOND  # its pause for stack traces before it kills
    kills_for_wake_locks: bool = False
    dies_with_servicemanager: bool = True
    oom_levels: OomLevels | None = None  # where init.rc does not write them
    starting_line: str = "Starting activity: Intent {{ cmp={component} }}"
    displayed_line: str = "Displayed activity {component}: {ms} ms (total {ms} ms)"
    boot_properties: tuple[str, ...] = ("dev.bootcomplete",)


_PROPERTIES = {
    "ro.FOREGROUND_APP_ADJ": "foreground",
    "ro.VISIBLE_APP_ADJ": "visible",
    "ro.SECONDARY_SERVER_ADJ": "service",
    "ro.HOME_APP_ADJ": "home",
    "ro.HIDDEN_APP_MIN_ADJ": "hidden_min",
    "ro.EMPTY_APP_ADJ": "empty",
}
_DONUT = FrameworkRules(
    Ranks(perceptible=None, service=2, home=4, hidden_min=7, provider=14),
    _PROPERTIES | {"ro.CONTENT_PROVIDER_ADJ": "provider"},
    group_by_adj=True,
    start_modes=False,
    kills_background_anr=False,
    watchdog_interval=MINUTE,
    watchdog_misses=1,
    watchdog_dump=10 * SECOND,
)
_FROYO = FrameworkRules(
    Ranks(perceptible=None, service=2, home=4, hidden_min=7),
    _PROPERTIES,
    numbering="spread_below_empty",
    max_cached=15,
    lru_offsets=(15 * SECOND, 120 * SECOND),
)
_GINGERBREAD = replace(
    _FROYO,
    ranks=Ranks(perceptible=2, heavy=3, service=4, home=6, hidden_min=7),
    rank_properties=_PROPERTIES
    | {"ro.PERCEPTIBLE_APP_ADJ": "perceptible", "ro.HEAVY_WEIGHT_APP_ADJ": "heavy"},
    numbering="spread",
    kills_for_wake_locks=True,
    starting_line="Starting: Intent {{ cmp={component} }} from pid {pid}",
    displayed_line="Displayed {component}: +{duration}",
    boot_properties=("dev.bootcomplete", "sys.boot_completed"),
)
_KITKAT = replace(
    _GINGERBREAD,
    ranks=Ranks(perceptible=2, heavy=4, service=5, home=6, previous=7, service_b=8, hidden_min=9),
    rank_properties={},
    numbering="interleaved",
    max_cached=24,
    lru_offsets=(0, 0),
    first_match=False,
    distrusts_ui=True,
    activity_bindings=False,
    ranks_stopping=True,
    heavy_in_background=True,
    background_gcs=False,
    dies_with_servicemanager=False,
    broadcast_timeouts=(10 * SECOND, MINUTE),
    service_timeouts=(20 * SECOND, 200 * SECOND),
    oom_levels=OomLevels(
        adj=(0, 1, 2, 3, 9, 15),
        low=(8192, 12288, 16384, 24576, 28672, 32768),
        high=(49152, 61440, 73728, 86016, 98304, 122880),
        ram_mb=(300, 700),
        pixels=(480 * 800, 1280 * 800),
    ),
    starting_line="START u0 {{cmp={component}}} from pid {pid}",
)

FRAMEWORKS = {"1.6": _DONUT, "2.2": _FROYO, "2.3": _GINGERBREAD, "4.4": _KITKAT}
