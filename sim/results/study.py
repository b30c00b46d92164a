"""The results of many runs."""

from typing import Any, Literal

from sim.errors import InputError, suggest
from sim.results import rows as tables
from sim.results.base import Record
from sim.results.metrics import Metrics
from sim.results.shown import Reported

# Of a difference from the first variant. `same` is no difference on any seed.
Verdict = Literal["lower", "higher", "noise", "same"]


class _Identity(Record):
    profile: str
    settings: dict[str, str] = {}
    seed: int


class Row(Metrics, _Identity):
    """One run, in figures. A run that broke has an `error` and no figures."""

    variant: int = 0  # the place of its profile and settings among those of the study
    ok: bool = True  # every step ran and every `expect` held
    failed: tuple[str, ...] = ()  # the claims that did not
    stopped: str | None = None
    error: str | None = None
    adj: tuple[int, ...] = ()  # the killer's table at the end
    minfree: tuple[int, ...] = ()


class Summary(Record):
    """One metric of one variant over the seeds, with 95% confidence intervals."""

    profile: str
    settings: dict[str, str] = {}
    variant: int = 0
    metric: str
    n: int = 1  # seeds that gave a value
    mean: float | None
    low: float | None = None
    high: float | None = None
    difference: float | None  # from the first variant, paired by seed
    difference_low: float | None = None
    difference_high: float | None = None
    verdict: Verdict | None = None  # None with fewer than two pairs


class Study(Reported):
    format: Literal[1] = 1
    kind: str
    scenario: str
    seeds: tuple[int, ...] = ()
    shown: tuple[str, ...] = ()  # the metrics that its tables were asked to show
    rows: tuple[Row, ...]
    summary: tuple[Summary, ...]

    def to_json(self) -> str:
        return self.model_dump_json() + "\n"

    def table(self, name: str = "rows") -> list[dict[str, Any]]:
        """Plain rows for pandas: `rows`, one a run, or another list such as `summary`."""
        names = [field for field in type(self).model_fields if tables.item_type(type(self), field)]
        if name not in names:
            raise InputError.at("", f"unknown table '{name}'; {suggest(name, names)}")
        return [tables.flat(record.model_dump()) for record in getattr(self, name)]


class Comparison(Study):
    """One scenario on several profiles."""

    kind: Literal["compare"] = "compare"


class Sweep(Study):
    """One scenario under every combination of some settings."""

    kind: Literal["sweep"] = "sweep"


class TableTrial(Record):
    """One minfree table that the search tried. Its figures are in `summary`, under `variant`."""

    variant: int
    minfree: tuple[int, ...]
    misses: tuple[str, ...] = ()  # the limits that it broke
    frontier: bool = False  # no other has both fewer kills and fewer refaults


class Tuning(Study):
    """A search for a minfree table. Variant 0 is the phone's own."""

    kind: Literal["tune"] = "tune"
    objective: str
    limits: tuple[str, ...] = ()
    adj: tuple[int, ...]
    trials: tuple[TableTrial, ...]
    best: TableTrial | None = None  # None if no table kept to the limits
    init_rc: str | None = None  # the line that sets it
    rewritten: bool = False  # this release's activity manager writes its own table during boot
    fresh_seeds: tuple[int, ...] = ()
    check: tuple[Summary, ...] = ()  # the phone's own table and the best, on those seeds
    check_misses: tuple[str, ...] = ()
    confirmed: bool = False  # there too it kept to the limits, and any gain was beyond the noise


class RamTrial(Record):
    variant: int
    ram_kb: int
    held: int  # seeds on which every step ran and every `expect` held
    runs: int
    enough: bool
    why_not: str | None = None  # the commonest failure


class LeastRam(Study):
    """A search for the least RAM at which a scenario's expectations hold."""

    kind: Literal["least-ram"] = "least-ram"
    needed: int  # of the seeds
    step_kb: int
    trials: tuple[RamTrial, ...]  # smallest first
    ram_kb: int | None = None  # None if no size was enough
    fresh_seeds: tuple[int, ...] = ()
    check: RamTrial | None = None  # that size on those seeds
