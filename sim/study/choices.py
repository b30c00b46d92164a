"""Checks what every study is asked for: its seeds and its metrics."""

from collections.abc import Iterable, Sequence
from numbers import Integral
from typing import get_args

from sim.errors import InputError, suggest
from sim.results.metrics import WHOLE
from sim.results.process import Killer
from sim.spec.scenario import Scenario

MOST_RUNS = 100_000
MOST_VARIANTS = 5_000


def seeds_from(first: int, count: int, variants: int) -> tuple[int, ...]:
    if not isinstance(count, Integral) or count < 1:
        raise InputError.at(f"--seeds {count}", "is how many seeds to run, so at least 1")
    if count * variants > MOST_RUNS:
        cause = f"makes {count * variants:,} runs, over the limit of {MOST_RUNS:,}"
        raise InputError.at(f"--seeds {count}", cause)
    return tuple(range(first, first + count))


def listed(given: str | Iterable[str]) -> list[str]:
    """Text with commas as on the command line, or a list of such."""
    texts = [given] if isinstance(given, str) else given
    return [word.strip() for text in texts for word in text.split(",")]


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
