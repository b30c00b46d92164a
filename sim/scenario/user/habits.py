"""One day of a modelled user, drawn from a random stream that nothing else uses.

A day's totals are exact, and chance decides how they are spread. Left out: weekends, a rhythm
within the waking hours, answers to messages, and apps that open one another.
"""

import itertools
from collections.abc import Iterator, Mapping, Sequence
from heapq import merge
from itertools import accumulate, pairwise
from math import exp
from random import Random
from statistics import NormalDist

from sim.spec.steps.use import CALL_LENGTH, SHORTEST_VISIT, Use
from sim.spec.units import SECOND
from sim.spec.usage.moments import Act, Moment

# A log-normal with LSApp's ratio of mean to median session length, 326 s to 106 s.
SESSION_SIGMA = 1.5
# All assumed.
GAP_SHAPE = 0.6  # of a Weibull: below 1, so that sessions come in bursts
VISIT_SIGMA = 1.0
RESUMES = 0.25  # the chance that a session opens with the app that closed the one before
EXITS: dict[Act | None, float] = {"home": 0.5, "back": 0.15, None: 0.35}  # None: by recent apps
REACH = SECOND  # from a key to the next tap
DIALER = "phone"

Session = list[Moment]  # timed from its own start; the last moment is its end


def day(habits: Use, apps: Mapping[str, float], seed: int, number: int) -> list[Moment]:
    """Everything from waking until the next waking. Each kind of event has its own stream."""

    def stream(name: str) -> Random:
        return Random(f"user {seed} {number} {name}")

    sessions = list(_sessions(habits, apps, stream("sessions"), stream("apps")))
    calls = stream("calls")
    for length in _split(habits.calls * CALL_LENGTH, _skewed(calls, habits.calls), SHORTEST_VISIT):
        sessions.insert(calls.randint(1, len(sessions)), _call(length))
    texts = stream("messages")
    return sorted(
        [
            *_placed(sessions, habits.awake, stream("gaps")),
            *(Moment(texts.randrange(habits.awake), "message") for _ in range(habits.messages)),
        ],
        key=lambda moment: moment.time,
    )


def syncs(periods: Mapping[str, int], seed: int, start: int) -> Iterator[Moment]:
    """Timed from `start`, without end. Each app syncs at its period, from a phase of its own."""

    def of(app: str, period: int) -> Iterator[Moment]:
        phase = Random(f"user {seed} sync {app}").randrange(period)
        return (
            Moment(time, "sync", app) for time in itertools.count((phase - start) % period, period)
        )

    return merge(*(of(app, period) for app, period in periods.items()))


def _sessions(
    habits: Use, apps: Mapping[str, float], rng: Random, choices: Random
) -> Iterator[Session]:
    sizes = _skewed(rng, min(habits.sessions, habits.launches))
    counts = _split(habits.launches, sizes, 1)
    spare = _split(habits.screen_time - habits.launches * SHORTEST_VISIT, sizes)
    last = None
    for count, time in zip(counts, spare, strict=True):
        opened = _choose(choices, apps, count, habits.returns, last)
        shares = [rng.lognormvariate(0, VISIT_SIGMA) for _ in opened]
        visits = _split(time + count * SHORTEST_VISIT, shares, SHORTEST_VISIT)
        yield _session(rng, opened, visits)
        last = opened[-1]


def _choose(
    rng: Random, apps: Mapping[str, float], count: int, returns: float, last: str | None
) -> list[str]:
    """A session's apps: by popularity, or a return, which favours the most recent."""
    opened: list[str] = []
    recent: list[str] = []  # the one in front comes first
    for _ in range(count):
        if not recent and last and rng.random() < RESUMES:
            weights: Mapping[str, float] = {last: 1}
        elif recent[1:] and rng.random() < returns:
            weights = {app: 1 / age for age, app in enumerate(recent[1:], 1)}
        else:
            weights = {app: w for app, w in apps.items() if app not in recent[:1]} or apps
        (app,) = rng.choices(list(weights), list(weights.values()))
        opened.append(app)
        recent = [app, *(other for other in recent if other != app)]
    return opened


def _session(rng: Random, opened: Sequence[str], visits: Sequence[int]) -> Session:
    moments, now, from_home = [Moment(0, "wake")], 0, True
    for app, following, visit in zip(opened, [*opened[1:], None], visits, strict=True):
        moments.append(Moment(now, "open", app))
        now += visit
        (key,) = rng.choices(list(EXITS), list(EXITS.values()))
        # Back would uncover another app, and a switch needs another app to switch to.
        if (key == "back" and not from_home) or (key is None and following in (app, None)):
            key = "home"
        if key:
            moments.append(Moment(now - REACH, key))
        from_home = key is not None
    return [*moments, Moment(now, "lock")]


def _call(length: int) -> Session:
    talk = [Moment(0, "call", DIALER), Moment(length - REACH, "hang_up", DIALER)]
    return [*talk, Moment(length, "lock")]


def _placed(sessions: Sequence[Session], awake: int, rng: Random) -> Iterator[Moment]:
    """The first session is on waking, and the idle time falls between the others."""
    idle = awake - sum(session[-1].time for session in sessions)
    gaps = _split(idle, [rng.weibullvariate(1, GAP_SHAPE) for _ in sessions])
    start = 0
    for session, gap in zip(sessions, gaps, strict=True):
        yield from (moment._replace(time=start + moment.time) for moment in session)
        start += session[-1].time + gap


def _skewed(rng: Random, count: int) -> list[float]:
    """Log-normal sizes, one from each of `count` equally likely bands, so no day is a freak."""
    normal = NormalDist(0, SESSION_SIGMA)
    sizes = [exp(normal.inv_cdf((band + rng.uniform(0.2, 0.8)) / count)) for band in range(count)]
    rng.shuffle(sizes)
    return sizes


def _split(total: int, weights: Sequence[float], least: int = 0) -> list[int]:
    """Whole parts that add up to `total`: `least` each, and the rest by weight."""
    spare, sums = total - least * len(weights), list(accumulate(weights))
    edges = [0, *(round(spare * (partial / sums[-1])) for partial in sums)]
    return [least + high - low for low, high in pairwise(edges)]
