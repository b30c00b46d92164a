"""Halves and doubles each assumed constant, and tells which conclusions survive."""

from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor
from statistics import fmean
from typing import NamedTuple

import sim
from sim.report.blocks import Table
from sim.spec.base import Spec
from sim.spec.profile import load_profile
from sim.spec.scenario import shipped_apps

# These play no part in the scenarios below.
UNUSED = ("costs.dalvik.art.", "costs.dalvik.bytecode.", "dalvik.compiler.", "swap.")
APP_KEYS = {
    "apps' heaps": {"java_heap": "B", "native_heap": "B", "bitmaps": "B"},
    "apps' cycles": {"start_cycles": "", "create_cycles": "", "resume_cycles": ""},
}
NOTABLE = 0.1  # a figure that moves by less is not listed


class Change(NamedTuple):
    label: str
    settings: dict
    apps: dict


def assumed(model: Spec, prefix: str = "") -> Iterator[tuple[str, Spec, str]]:
    for name, field in type(model).model_fields.items():
        value = getattr(model, name)
        if isinstance(value, Spec):
            yield from assumed(value, f"{prefix}{name}.")
        elif "assumed" in (field.description or "") and isinstance(value, int | float):
            yield prefix + name, model, name


def changes() -> Iterator[Change]:
    for factor, word in (0.5, "halved"), (2, "doubled"):
        for key, model, name in assumed(load_profile("g1")):
            old = getattr(model, name)
            new = type(old)(old * factor)
            if isinstance(old, float) and old <= 1:
                new = min(new, 1.0)  # a share
            if not key.startswith(UNUSED):
                spelt = model.model_copy(update={name: new}).model_dump(mode="json")[name]
                yield Change(f"`{key}` {word}", {key: spelt}, {})
        for label, keys in APP_KEYS.items():
            apps = {
                name: {k: f"{int(getattr(app, k) * factor)}{unit}" for k, unit in keys.items()}
                for name, app in shipped_apps().items()
            }
            yield Change(f"{label} {word}", {}, apps)


def study(change: Change) -> tuple[dict[str, float], dict[str, bool]] | None:
    def run(scenario, profile=None, **more):
        settings = change.settings | {key.replace("__", "."): value for key, value in more.items()}
        return sim.run({"extends": scenario, "apps": change.apps}, profile, settings=settings)

    def launch_ms(result, kind=None):
        times = [each.duration_ms for each in result.launches if kind in (each.kind, None)]
        return fmean(times) if times else float("inf")

    try:
        g1, more_ram = run("app-switching"), run("app-switching", memory__ram="256MB")
    except sim.InputError:  # outside the key's limits
        return None
    low_end, alone = run("app-switching", "lowend-64mb"), run("app-switching", dalvik__zygote=False)
    figures = {
        "boot": g1.boot.completed_s or float("inf"),
        "mean launch": launch_ms(g1),
        "kills": len(g1.kills),
    }
    return figures, {
        "With 256 MB there are fewer kills, and launches are faster": (
            len(more_ram.kills) < len(g1.kills) and launch_ms(more_ram) < launch_ms(g1)
        ),
        "A hot launch takes under a third of a cold one": (
            3 * launch_ms(more_ram, "hot") < launch_ms(more_ram, "cold")
        ),
        "Without the zygote, launches take over half as long again": (
            launch_ms(alone) > 1.5 * launch_ms(g1)
        ),
        "Launches are slower on 64 MB than on the G1": launch_ms(low_end) > launch_ms(g1),
        "64 MB boots": low_end.stopped is None,
        "The game runs on the G1 and not on 64 MB": (
            not g1.failed_launches and "game" in [each.app for each in low_end.failed_launches]
        ),
        "The camera gets its caller killed on the G1, and not with more RAM": (
            run("camera-caller").ok and run("camera-caller-more-ram").ok
        ),
    }


def tables() -> list[Table]:
    tried = [Change("", {}, {}), *changes()]
    with ProcessPoolExecutor() as pool:
        (base, conclusions), *found = pool.map(study, tried)
    assert all(conclusions.values()), conclusions
    outcomes = {c.label: outcome for c, outcome in zip(tried[1:], found, strict=True) if outcome}
    overturned = [
        [
            text,
            ", ".join(label for label, (_, holds) in outcomes.items() if not holds[text]) or "none",
        ]
        for text in conclusions
    ]
    shifts = {
        label: [figures[name] / base[name] - 1 for name in base]
        for label, (figures, _) in outcomes.items()
    }
    notable = {label: row for label, row in shifts.items() if max(map(abs, row)) >= NOTABLE}
    ranked = sorted(notable.items(), key=lambda item: -max(map(abs, item[1])))
    moved = [
        [label, *(f"{shift:+.0%}".replace("-0%", "+0%") for shift in row)] for label, row in ranked
    ]
    rest = f"The other {len(outcomes) - len(moved)} changes move each by less than {NOTABLE:.0%}."
    return [
        Table("", ["Conclusion", f"Overturned by, of {len(outcomes)} changes"], overturned, "ll"),
        Table("", ["Change to `app-switching` on the G1", *base], moved, "lrrr", rest),
    ]
