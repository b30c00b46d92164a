"""Checks what every study is asked for: its arguments' types, seeds and metrics."""

from collections.abc import Iterable, Mapping, Sequence
from numbers import Integral, Real
from os import PathLike
from types import UnionType
from typing import get_args

from sim.errors import InputError, Problem, suggest
from sim.results.metrics import WHOLE
from sim.results.process import Killer
from sim.spec.scenario import Scenario

MOST_RUNS = 100_000
MOST_VARIANTS = 5_000
_TYPES: dict[str, tuple[type | UnionType, str]] = {
    "vary": (Mapping, "a mapping of keys to lists"),
    "settings": (Mapping | None, "a mapping"),
    "seeds": (Integral, "a whole number"),
    "tries": (Integral, "a whole number"),
    "jobs": (Integral | None, "a whole number"),
    "share": (Real | None, "a number"),
    "objective": (str, "a metric's name"),
    "metrics": (Iterable, "a list of names"),
    "limits": (Iterable, "a list of limits"),
    "scheduler": (str | None, "an address"),
    "store": (str | PathLike | None, "a folder's path"),
}


def check_types(arguments: Mapping[str, object]) -> None:
    """Takes a study's `locals()`, since a Python caller can pass anything."""
    problems = [
        Problem(name, f"must be {wanted}, not {type(arguments[name]).__name__}")
        for name, (kind, wanted) in _TYPES.items()
        if name in arguments and not isinstance(arguments[name], kind)
    ]
    if problems:
        raise InputError(*problems)


def seeds_from(first: int, count: int, variants: int) -> tuple[int, ...]:
    if count < 1:
        raise InputError.at(f"--seeds {count}", "is how many seeds to run, so at least 1")
    if count * variants > MOST_RUNS:
        cause = f"makes {count * variants:,} runs, over the limit of {MOST_RUNS:,}"
        raise InputError.at(f"--seeds {count}", cause)
    return tuple(range(first, first + count))


def listed(given: str | Iterable[str]) -> list[str]:
    """Text with commas as on the command line, or a list of such."""
    texts = [given] if isinstance(given, str) else given
    return [word.strip() for text in texts for word in str(text).split(",")]


def metric(name: str, scenario: Scenario, option: str, also: Sequence[str] = ()) -> str:
    known = [
        *also,
        *WHOLE,
        *(f"kills_by.{by}" for by in get_args(Killer)),
        *(f"kills_at_adj.{adj}" for adj in range(-17, 16)),
        *(
            f"{whole}.{app}"
            for whole in ("app_launch_ms", "app_hot_share")
            for app in scenario.apps
        ),
    ]
    name = name.strip().lower()
    # An installed app is not among the scenario's, and its package's name has dots.
    installed = name.startswith(("app_launch_ms.", "app_hot_share.")) and name.count(".") > 1
    if name not in known and not installed:
        hint = suggest(name, known if "." in name else [*also, *WHOLE])
        raise InputError.at(option, f"unknown metric '{name}'; {hint}")
    return name
