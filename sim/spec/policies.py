"""Whom the low-memory killer kills, once its thresholds have said that someone must die.

A policy is a function from the candidates to one of them. A profile names it in `lmk.policy`, and
the name is looked up here: among those shipped, those registered, and installed entry points.
"""

import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Annotated, Any

from pydantic import AfterValidator

from sim.errors import InputError, suggest
from sim.spec.base import ANY_CASE

ENTRY_POINTS = "droidsim.policies"


@dataclass(frozen=True)
class Candidate:
    """A process whose oom_adj is at or above that of the threshold which was crossed."""

    name: str
    pid: int
    oom_adj: int
    rss_kb: int
    cached: bool  # it only saves a later start: nothing on screen, no service, not the home screen
    idle_s: float  # since it last had oom_adj 0 or better
    next_use: float  # launches until the user opens it, or infinity. No real phone knows this.


Policy = Callable[[Sequence[Candidate]], Candidate]  # they come oldest first


def stock(candidates: Sequence[Candidate]) -> Candidate:
    """The driver's choice: highest oom_adj, then largest RSS, then the oldest process."""
    return max(candidates, key=lambda one: (one.oom_adj, one.rss_kb))


def lru(candidates: Sequence[Candidate]) -> Candidate:
    return _worst_cached(candidates, lambda one: one.idle_s)


def largest(candidates: Sequence[Candidate]) -> Candidate:
    return _worst_cached(candidates, lambda one: one.rss_kb)


def oracle(candidates: Sequence[Candidate]) -> Candidate:
    """Belady's rule. A yardstick and not an optimum, since apps differ in size and in cost."""
    return _worst_cached(candidates, lambda one: (one.next_use, one.rss_kb))


def _worst_cached(candidates: Sequence[Candidate], key: Callable[[Candidate], Any]) -> Candidate:
    """With no cached process left, rank decides, so that the app in front is the last to go."""
    cached = [one for one in candidates if one.cached]
    return max(cached, key=key) if cached else stock(candidates)


SHIPPED: dict[str, Policy] = {"stock": stock, "lru": lru, "largest": largest, "oracle": oracle}
_added: dict[str, Policy] = {}


def register_policy(name: str, policy: Policy) -> None:
    """Make `policy` available as `lmk.policy: name`, here and in the workers of a study.

    It is called with a sequence of `Candidate` and returns the one to kill.
    """
    if not isinstance(name, str) or not re.fullmatch(r"[a-z][a-z0-9_-]*", name):
        raise InputError.at("", f"'{name}' cannot name a policy; use lower-case letters and digits")
    if name in SHIPPED:
        raise InputError.at("", f"the policy '{name}' is shipped; choose another name")
    if not callable(policy):
        raise InputError.at("", f"the policy '{name}' must be a function of the candidates")
    _added[name] = policy


@contextmanager
def lent(policies: Mapping[str, Policy]) -> Iterator[None]:
    """These policies for a while, and then the earlier ones again."""
    before = dict(_added)
    _added.update(policies)
    try:
        yield
    finally:
        _added.clear()
        _added.update(before)


def find(name: str) -> Policy:
    if policy := SHIPPED.get(name) or _added.get(name):
        return policy
    from importlib.metadata import entry_points

    installed = {point.name.lower(): point for point in entry_points(group=ENTRY_POINTS)}
    if name not in installed:
        raise ValueError(
            f"unknown policy '{name}'; {suggest(name, [*SHIPPED, *_added, *installed])}"
        )
    try:
        loaded: Policy = installed[name].load()
    except Exception as error:
        raise ValueError(f"the installed policy '{name}' does not load: {error!r}") from None
    return loaded


def _known(name: str) -> str:
    find(name)
    return name


PolicyName = Annotated[str, ANY_CASE, AfterValidator(_known)]
