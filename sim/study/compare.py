"""`sim.compare` and `sim.sweep`: one scenario on several phones, paired by seed."""

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from itertools import product
from math import prod
from pathlib import Path
from typing import Any, TypeVar

from sim.errors import InputError, Problem
from sim.results.study import Comparison, Study, Sweep
from sim.results.summary import summarise
from sim.spec.scenario import Source
from sim.study import choices
from sim.study.runner import Runner, Variant

S = TypeVar("S", bound=Study)
Phone = tuple[str | Path | None, Mapping[str, object]]  # a profile, and changes to it
_KILLER_TABLES = "lmk.minfree", "lmk.adj"


def compare(
    scenario: Source,
    profiles: str | Path | Sequence[str | Path],
    seeds: int = 1,
    *,
    seed: int | None = None,
    settings: Mapping[str, object] | None = None,
    metrics: Sequence[str] = (),
    jobs: int | None = None,
    scheduler: str | None = None,
    store: str | Path | None = None,
    progress: bool = True,
) -> Comparison:
    """Run the scenario on each profile, with `seeds` seeds. Differences are from the first.

    The seeds count up from `seed`, or from the scenario's. `metrics` chooses what tables show.
    Runs go to `jobs` processes (by default all cores, if that pays), or to the Dask scheduler at
    `scheduler`. `store` is a folder that keeps finished runs for the next call.
    """
    choices.check_types(locals())
    if isinstance(profiles, set | frozenset):
        raise InputError.at("profiles", "a set has no first to take differences from; give a list")
    given = choices.listed(profiles) if isinstance(profiles, str) else profiles
    names = list(given) if isinstance(given, Iterable) else [given]
    if not names or not all(names):
        raise InputError.at("--profiles", "needs names with commas between, as in g1,lowend-64mb")
    with Runner(jobs, scheduler, store, progress) as runner:
        variants = _load(runner, scenario, [(name, settings or {}) for name in names], seed)
        return _study(Comparison, runner, variants, seeds, metrics)


def sweep(
    scenario: Source,
    vary: Mapping[str, Iterable[Any]],
    seeds: int = 1,
    *,
    profile: str | Path | None = None,
    seed: int | None = None,
    settings: Mapping[str, object] | None = None,
    metrics: Sequence[str] = (),
    jobs: int | None = None,
    scheduler: str | None = None,
    store: str | Path | None = None,
    progress: bool = True,
) -> Sweep:
    """Run every combination of the values in `vary`, as in `{"memory.ram": ["160MB", "192MB"]}`.

    Its keys are a profile's dotted keys, or `profile`. The other arguments are those of `compare`.
    """
    choices.check_types(locals())
    fixed = dict(settings or {})
    axes = _axes(vary, [*fixed, *(["profile"] if profile else [])])
    points = [dict(zip(axes, values, strict=True)) for values in product(*axes.values())]
    phones = [(point.pop("profile", profile), fixed | point) for point in points]
    with Runner(jobs, scheduler, store, progress) as runner:
        try:
            variants = _load(runner, scenario, phones, seed)
        except InputError as error:
            raise InputError(*(_of_vary(problem, axes) for problem in error.problems)) from None
        return _study(Sweep, runner, variants, seeds, metrics)


def _of_vary(problem: Problem, keys: Iterable[str]) -> Problem:
    """The loader takes every change for a `--set`."""
    varied = problem.where.startswith(tuple(f"--set {key}=" for key in keys))
    return (
        problem._replace(where=problem.where.replace("--set", "--vary", 1)) if varied else problem
    )


def _axes(vary: Mapping[str, Iterable[Any]], fixed: Sequence[str]) -> dict[str, list[Any]]:
    if not vary:
        raise InputError.at("--vary", "is needed, as in --vary memory.ram=160MB,192MB")
    axes = {key: _axis(key, values, fixed) for key, values in vary.items()}
    if (count := prod(map(len, axes.values()))) > choices.MOST_VARIANTS:
        cause = f"makes {count:,} combinations, over the limit of {choices.MOST_VARIANTS:,}"
        raise InputError.at("--vary", cause)
    return axes


def _axis(key: str, given: Iterable[Any], fixed: Sequence[str]) -> list[Any]:
    where = f"--vary {key}"
    if key == "seed":
        raise InputError.at(
            where, "is not part of a profile; use --seeds N, and --seed for the first"
        )
    if key in fixed:
        raise InputError.at(where, "is also given one fixed value; drop one of the two")
    if isinstance(given, str | set | frozenset) or not isinstance(given, Iterable):
        raise InputError.at(where, "needs a list of values, in order")
    values = [value.tolist() if hasattr(value, "tolist") else value for value in given]  # NumPy's
    if not values:
        raise InputError.at(where, "has no values")
    if key in _KILLER_TABLES and values[1:] and any(str(one).isdecimal() for one in values):
        cause = f"is ambiguous; put each table in brackets, as in '{key}=[A,B,C],[D,E,F]'"
        raise InputError.at(where, cause)
    return values


def _load(
    runner: Runner, scenario: Source, phones: Sequence[Phone], seed: int | None
) -> list[Variant]:
    """All are checked before any is run."""
    variants: list[Variant] = []
    problems: list[Problem] = []
    for profile, settings in phones:
        try:
            variants.append(runner.load(scenario, profile, settings, seed))
        except InputError as error:
            problems += error.problems
    if problems:
        raise InputError(*problems)
    given = [str(profile) for profile, _ in phones]
    pairs = {(one.scenario.profile.name, path) for one, path in zip(variants, given, strict=True)}
    namesakes = Counter(name for name, _ in pairs)
    return [
        _renamed(variant, path) if namesakes[variant.scenario.profile.name] > 1 else variant
        for variant, path in zip(variants, given, strict=True)
    ]


def _renamed(variant: Variant, name: str) -> Variant:
    """Files of one name in different folders go by their paths."""
    profile = variant.scenario.profile.model_copy(update={"name": name})
    job = variant.job._replace(scenario=replace(variant.scenario, profile=profile))
    return variant._replace(job=job)


def _study(
    kind: type[S], runner: Runner, variants: list[Variant], count: int, metrics: Sequence[str]
) -> S:
    first = variants[0].scenario
    seeds = choices.seeds_from(first.seed, count, len(variants))
    shown = [choices.metric(name, first, "--metrics", ["ok"]) for name in choices.listed(metrics)]
    rows = runner.rows(variants, seeds)
    runner.refuse_if_all_bad()
    return kind.model_validate(
        {
            "scenario": first.name,
            "seeds": seeds,
            "shown": shown,
            "rows": rows,
            "summary": summarise(rows),
        }
    )
