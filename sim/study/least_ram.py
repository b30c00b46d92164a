"""`sim.least_ram`: the least RAM at which a scenario's `expect` steps hold on most seeds.

It bisects, and so assumes that more RAM never hurts. Near the edge that is true only roughly.
"""

from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from functools import cache
from math import ceil
from pathlib import Path

from sim.errors import InputError
from sim.results.study import LeastRam, RamTrial, Row
from sim.results.summary import summarise
from sim.spec import limits
from sim.spec.scenario import Source
from sim.spec.steps.base import Step
from sim.spec.steps.control import Expect
from sim.spec.units import KB, MB, SIZE
from sim.study import choices
from sim.study.runner import Runner, Variant

MOST_DOUBLINGS = 3  # of the profile's RAM, in search of a size that is enough


def least_ram(
    scenario: Source,
    seeds: int = 5,
    *,
    share: float | None = None,
    step: str = "4MB",
    profile: str | Path | None = None,
    seed: int | None = None,
    settings: Mapping[str, object] | None = None,
    jobs: int | None = None,
    scheduler: str | None = None,
    store: str | Path | None = None,
    progress: bool = True,
) -> LeastRam:
    """Search `memory.ram`, to within `step`, while `memory.reserved` stays as it is.

    `share` is the part of the seeds that must hold; by default more than half. The other
    arguments are those of `sweep`.
    """
    choices.check_types(locals())
    if share is not None and not 0 < share <= 1:
        raise InputError.at(f"--share {share}", "must be above 0 and at most 1")
    grain = _grain(step)
    with Runner(jobs, scheduler, store, progress) as runner:

        def load(ram: int | None) -> Variant:
            change = {"memory.ram": SIZE.format(ram)} if ram else {}
            return runner.load(scenario, profile, {**(settings or {}), **change}, seed)

        own = load(None).scenario
        if not _expects(own.steps):
            cause = f"'{own.name}' has no `expect` step, so nothing says what is enough"
            raise InputError.at("--least-ram", cause)
        needed = seeds // 2 + 1 if share is None else ceil(round(share * seeds, 9))
        search = _Search(runner, load, choices.seeds_from(own.seed, seeds, 16), needed)
        memory = own.profile.memory
        least = search.bisect(memory.reserved // grain, ceil(memory.ram / grain), grain)
        searched, trials = list(search.rows), sorted(search.trials, key=lambda one: one.ram_kb)
        fresh = choices.seeds_from(search.seeds[-1] + 1, seeds, 1) if least else ()
        check = search.run(least, fresh) if least else None
    return LeastRam(
        scenario=own.name,
        seeds=search.seeds,
        rows=tuple(search.rows),
        summary=summarise(searched),
        needed=needed,
        step_kb=grain // KB,
        trials=tuple(trials),
        ram_kb=least // KB if least else None,
        fresh_seeds=fresh,
        check=check,
    )


class _Search:
    def __init__(
        self, runner: Runner, load: Callable[[int], Variant], seeds: tuple[int, ...], needed: int
    ) -> None:
        self.runner, self.load, self.seeds, self.needed = runner, cache(load), seeds, needed
        self.rows: list[Row] = []
        self.trials: list[RamTrial] = []

    def bisect(self, low: int, high: int, grain: int) -> int | None:
        """`low` grains are too few, and `high` is the first guess."""
        self.runner.progress.expect(((high - low).bit_length() + 2) * len(self.seeds))
        most = min(high << MOST_DOUBLINGS, limits.RAM // grain)
        while not self._enough(high * grain):
            if high >= most:
                self.runner.refuse_if_all_bad()
                return None
            low, high = high, min(2 * high, most)
        while high - low > 1:
            middle = (low + high) // 2
            low, high = (low, middle) if self._enough(middle * grain) else (middle, high)
        return high * grain

    def run(self, ram: int, seeds: Sequence[int]) -> RamTrial:
        variant = self.load(ram)
        rows = self.runner.rows([variant], seeds, probing=True)
        self.rows += rows
        held = sum(row.ok for row in rows)
        reasons = Counter(_why_not(row) for row in rows if not row.ok).most_common(1)
        return RamTrial(
            variant=variant.number,
            ram_kb=ram // KB,
            held=held,
            runs=len(rows),
            enough=held >= self.needed,
            why_not=reasons[0][0] if reasons else None,
        )

    def _enough(self, ram: int) -> bool:
        try:
            self.load(ram)
        except InputError:  # too little for the kernel itself, which a profile may not have
            return False
        self.trials.append(self.run(ram, self.seeds))
        return self.trials[-1].enough


def _why_not(row: Row) -> str:
    """Up to the first full stop, since what follows differs from run to run."""
    return (row.error or row.stopped or f"failed: {row.failed[0]}").split(". ")[0]


def _grain(step: str) -> int:
    try:
        grain = SIZE.parse(step)
    except ValueError as error:
        raise InputError.at("--step", str(error)) from None
    if grain % MB or not 0 < grain <= limits.RAM:
        raise InputError.at("--step", f"'{step}' must be whole megabytes, from 1MB to 16GB")
    return grain


def _expects(steps: Sequence[Step]) -> bool:
    return any(isinstance(step, Expect) or _expects(step.nested()[1]) for step in steps)
