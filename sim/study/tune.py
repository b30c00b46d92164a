"""`sim.tune`: a search for the minfree table that best meets an objective.

It scales the phone's own table up and down, and then moves parts of the best so far by ever
smaller steps. Every table meets the same seeds. The best of many noisy trials flatters itself,
so the winner is run again on seeds that the search never saw.
"""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from math import inf, sqrt
from pathlib import Path

from sim.errors import InputError
from sim.kernel.sysctl import LMK_PARAMETERS
from sim.results.metrics import more_is_better
from sim.results.study import Row, TableTrial, Tuning
from sim.results.summary import summarise
from sim.spec.scenario import Source
from sim.spec.units import PAGE_KB
from sim.study import choices
from sim.study.limits import ALWAYS, mean, parse
from sim.study.runner import Runner, Variant

Table = tuple[int, ...]

LOWEST = "minfree"  # the objective that is no metric: the lowest table within the limits
LADDER = (0.5, 1.5, 0.25, 0.75, 2, 0.125, 3)
FIRST_STEP, LAST_STEP = 1.3, 1.02
GRAIN = 64  # pages: tables are in whole quarters of a megabyte
LEAST_FRESH_SEEDS = 6
MOST_TRIES = 2000


def tune(
    scenario: Source,
    objective: str = "launch_mean_ms",
    seeds: int = 3,
    *,
    limits: Sequence[str] = (),
    tries: int = 24,
    profile: str | Path | None = None,
    seed: int | None = None,
    settings: Mapping[str, object] | None = None,
    jobs: int | None = None,
    scheduler: str | None = None,
    store: str | Path | None = None,
    progress: bool = True,
) -> Tuning:
    """Try up to `tries` minfree tables, each on `seeds` seeds, for the best `objective`.

    That is a metric's name, or `minfree` for the lowest table. `limits` are like `"kills<=80"`, or
    `"refaults<=1.2x"` relative to the phone's own table. The rest is as for `sweep`.
    """
    choices.check_types(locals())
    if not 2 <= tries <= MOST_TRIES:
        raise InputError.at(f"--tries {tries}", f"must be from 2 to {MOST_TRIES}")
    with Runner(jobs, scheduler, store, progress) as runner:

        def load(changes: Mapping[str, object]) -> Variant:
            return runner.load(scenario, profile, {**(settings or {}), **changes}, seed)

        search = _Search(runner, load, objective, choices.listed(limits), seeds, tries)
        search.explore()
        return search.conclude()


@dataclass(frozen=True)
class _Trial:
    variant: Variant
    table: Table
    rows: Sequence[Row]


class _Search:
    def __init__(
        self,
        runner: Runner,
        load: Callable[[Mapping[str, object]], Variant],
        objective: str,
        wanted: Sequence[str],
        seeds: int,
        tries: int,
    ) -> None:
        self.runner, self.load, self.tries = runner, load, tries
        variant = load({})
        scenario = variant.scenario
        self.objective = choices.metric(objective, scenario, "--objective", [LOWEST])
        self.limits = [parse(text, scenario) for text in wanted]
        if self.objective == LOWEST and not self.limits:
            cause = "needs a --limit that says what is too low, such as 'refaults<=1.2x'"
            raise InputError.at("--objective minfree", cause)
        self.seeds = choices.seeds_from(scenario.seed, seeds, tries)
        self.fresh = choices.seeds_from(self.seeds[-1] + 1, max(seeds, LEAST_FRESH_SEEDS), 2)
        runner.progress.expect(tries * seeds + 2 * len(self.fresh))
        rows = runner.rows([variant], self.seeds)
        runner.refuse_if_all_bad()
        self.sample = self._usable(rows)
        self.own = _Trial(variant, self.sample.minfree, rows)
        self.trials = {self.own.table: self.own}

    @property
    def best(self) -> _Trial:
        """Within the limits before all else. A tie goes to the earlier, so to the phone's own."""
        return min(self.trials.values(), key=self._rank)

    def explore(self) -> None:
        slots = len(self.own.table)
        self._try(self._scaled(self.own.table, range(slots), factor) for factor in LADDER)
        halves = [range(slots), range(slots // 2, slots), range(slots // 2)]
        singles = [range(slot, slot + 1) for slot in reversed(range(slots))]
        step = FIRST_STEP
        while len(self.trials) < self.tries and step > LAST_STEP:
            if not (self._move(halves, step) or self._move(singles, step)):
                step = sqrt(step)

    def conclude(self) -> Tuning:
        own, best = self.own, self.best
        found = not self._misses(best.rows, own.rows)
        checked = found and best is not own
        pair = [own.variant, best.variant] if checked else []
        fresh = self.runner.rows(pair, self.fresh, probing=True)
        check = summarise(fresh) if fresh else ()
        misses = self._misses(fresh[len(self.fresh) :], fresh[: len(self.fresh)]) if fresh else {}
        better = "higher" if more_is_better(self.objective) else "lower"
        gained = any(one.metric == self.objective and one.verdict == better for one in check)
        gained |= self.objective == LOWEST or bool(self._misses(own.rows, own.rows))
        rows = [row for trial in self.trials.values() for row in trial.rows]
        table = ",".join(map(str, best.table))
        return Tuning(
            scenario=own.variant.scenario.name,
            seeds=self.seeds,
            rows=(*rows, *fresh),
            summary=summarise(rows),
            objective=self.objective,
            limits=tuple(limit.text for limit in self.limits),
            adj=self.sample.adj,
            trials=tuple(map(self._record, self.trials.values())),
            best=self._record(best) if found else None,
            init_rc=f"write {LMK_PARAMETERS}/minfree {table}" if found else None,
            rewritten=own.variant.scenario.profile.release.framework.oom_levels is not None,
            fresh_seeds=self.fresh if checked else (),
            check=check,
            check_misses=tuple(misses),
            confirmed=checked and gained and not misses,
        )

    def _usable(self, rows: Sequence[Row]) -> Row:
        row = next((row for row in rows if not row.error), None)
        if row is None:
            raise InputError.at("", f"no run under the phone's own table ended: {rows[0].error}")
        for name in self.objective, *(limit.metric for limit in self.limits if limit.relative):
            if name != LOWEST and mean(rows, name) is None:
                why = f": {row.stopped}" if row.stopped else ""
                raise InputError.at("", f"the scenario gives no {name} to tune by{why}")
        return row

    def _move(self, parts: Sequence[range], step: float) -> bool:
        start = self.best
        self._try(self._scaled(start.table, part, f) for part in parts for f in (1 / step, step))
        return self.best is not start

    def _try(self, tables: Iterator[Table]) -> None:
        new = [table for table in dict.fromkeys(tables) if table not in self.trials]
        del new[self.tries - len(self.trials) :]
        variants = [self.load({"lmk.minfree": list(table)}) for table in new]
        rows = self.runner.rows(variants, self.seeds, probing=True)
        for variant, table in zip(variants, new, strict=True):
            own = [row for row in rows if row.variant == variant.number]
            self.trials[table] = _Trial(variant, table, own)

    def _scaled(self, table: Table, part: range, factor: float) -> Table:
        """Slots outside `part` give way where they must, so that the table still ascends."""
        most = (self.sample.mem_total_kb or 0) // PAGE_KB // GRAIN
        moved = [max(1, min(round(table[slot] * factor / GRAIN), most)) * GRAIN for slot in part]
        if not moved:
            return table
        below = (min(pages, moved[0]) for pages in table[: part.start])
        above = (max(pages, moved[-1]) for pages in table[part.stop :])
        return tuple(sorted((*below, *moved, *above)))

    def _misses(self, rows: Sequence[Row], own: Sequence[Row]) -> dict[str, float]:
        misses = {limit.text: limit.excess(rows, own) for limit in (*self.limits, *ALWAYS)}
        for row in rows:
            reasons = ["a run broke"] if row.error else ["the phone stopped"] if row.stopped else []
            for reason in reasons or row.failed:
                misses[reason] = misses.get(reason, 0) + 1 / len(rows)
        return {text: excess for text, excess in misses.items() if excess}

    def _rank(self, trial: _Trial) -> tuple[float, float]:
        value = sum(trial.table) if self.objective == LOWEST else mean(trial.rows, self.objective)
        score = inf if value is None else -value if more_is_better(self.objective) else value
        return sum(self._misses(trial.rows, self.own.rows).values()), score

    def _record(self, trial: _Trial) -> TableTrial:
        costs = [self._costs(other) for other in self.trials.values()]
        kills, refaults = mine = self._costs(trial)
        beaten = any(
            other != mine and other[0] <= kills and other[1] <= refaults for other in costs
        )
        return TableTrial(
            variant=trial.variant.number,
            minfree=trial.table,
            misses=tuple(self._misses(trial.rows, self.own.rows)),
            frontier=not beaten and kills < inf,
        )

    def _costs(self, trial: _Trial) -> tuple[float, float]:
        """Kills against thrashing. A table under which some of the work was skipped has none."""
        failed = [mean(one.rows, "failed_launches") or 0 for one in (trial, self.own)]
        if failed[0] > failed[1] or any(row.error or row.stopped for row in trial.rows):
            return inf, inf
        return mean(trial.rows, "kills") or 0, mean(trial.rows, "refaults") or 0
