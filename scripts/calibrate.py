"""Fits the shared constants to the observations marked `fitted`, and writes sim/spec/fitted.py.

    python -m scripts.calibrate

It minimises the squared logarithms of simulated over measured, by Gauss-Newton steps from the
present values. A weak pull towards each constant's first guess keeps those that the data says
little about from running away. Each constant serves every phone: none belongs to one device or
to one quantity.
"""

import math
from pathlib import Path
from typing import NamedTuple

import numpy as np

from sim.spec import fitted
from sim.study.accuracy.observations import OBSERVATIONS
from sim.study.accuracy.validate import validate

ROUNDS, NUDGE, PULL = 3, 0.15, 0.15
# The G1 has few observations and is the phone that matters most, so each counts as several.
WEIGHTS = {"g1-review": 5.0, "g1-cm": 2.0}


class Constant(NamedTuple):
    key: str  # under `costs`
    guess: float
    unit: str  # us, B, cycles or number

    @property
    def name(self) -> str:
        return self.key.replace(".", "_").upper()

    def rounded(self, value: float) -> float:
        near = float(f"{value:.3g}")
        return near if self.unit == "number" else round(near)

    def spelt(self, value: float) -> str:
        return f"{self.rounded(value)}{'' if self.unit in ('number', 'cycles') else self.unit}"


CONSTANTS = (
    Constant("kernel.probe", 5e6, "us"),
    Constant("kernel.process_slab", 49152, "B"),
    Constant("dalvik.start", 9e8, "cycles"),
    Constant("dalvik.class_preload", 1.9e6, "cycles"),
    Constant("dalvik.mark", 1100, "cycles"),
    Constant("dalvik.inherited_writes", 0.1, "number"),
    Constant("dalvik.preload_code", 1.6, "number"),
    Constant("dalvik.code_use", 1.0, "number"),
    Constant("dalvik.dexopt.boot_classes", 150, "number"),
    Constant("dalvik.dexopt.load", 170, "cycles"),
    Constant("dalvik.dexopt.verify", 900, "cycles"),
    Constant("framework.package_scan", 6e7, "cycles"),
    Constant("framework.service_start", 7e7, "cycles"),
    Constant("framework.process_start", 6e7, "cycles"),
    Constant("framework.code_breadth", 0.2, "number"),
    Constant("framework.compositor", 2.5e6, "B"),
)
FITTED = [observation for observation in OBSERVATIONS if observation.role == "fitted"]


def residuals(logs):
    """`logs` holds each constant's logarithm, relative to its guess."""
    settings = {
        f"costs.{c.key}": c.spelt(c.guess * math.exp(x))
        for c, x in zip(CONSTANTS, logs, strict=True)
    }
    rows = validate(settings, FITTED).rows
    misses = [math.log(max(1 + row.error, 0.05)) * WEIGHTS.get(row.source, 1) for row in rows]
    return np.array([*misses, *(PULL * logs)])


def fit():
    logs = np.log([getattr(fitted, constant.name) / constant.guess for constant in CONSTANTS])
    best = residuals(logs)
    for _ in range(ROUNDS):
        slopes = [(residuals(logs + NUDGE * unit) - best) / NUDGE for unit in np.eye(len(logs))]
        step = np.linalg.lstsq(np.transpose(slopes), -best, rcond=None)[0].clip(-0.7, 0.7)
        tries = [(residuals(logs + step * share), logs + step * share) for share in (1, 0.5, 0)]
        best, logs = min(tries, key=lambda tried: tried[0] @ tried[0])
        print(f"sum of squares {best @ best:.3f}", flush=True)
    return {c.name: c.rounded(c.guess * math.exp(x)) for c, x in zip(CONSTANTS, logs, strict=True)}


if __name__ == "__main__":
    heading = (
        '"""Defaults of `costs` that `python -m scripts.calibrate` fitted to real phones."""\n\n'
    )
    lines = "".join(f"{name} = {value:_}\n" for name, value in fit().items())
    Path(fitted.__file__).write_text(heading + lines)
    print(lines)
