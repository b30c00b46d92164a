"""droidsim: a discrete-event simulator of a whole Android phone.

The names in `__all__` are the public interface. Everything else may change between releases.
"""

from importlib import import_module

__version__ = "0.1.0"

# Resolved on first use, so that `droidsim --help` does not pay for the simulator.
_HOMES = {
    "Candidate": "sim.spec.policies",
    "Comparison": "sim.results.study",
    "Device": "sim.scenario.live",
    "InputError": "sim.errors",
    "LeastRam": "sim.results.study",
    "Result": "sim.results.run",
    "Sweep": "sim.results.study",
    "Tuning": "sim.results.study",
    "compare": "sim.study.compare",
    "least_ram": "sim.study.least_ram",
    "load": "sim.results.stored",
    "register_policy": "sim.spec.policies",
    "run": "sim.scenario.runner",
    "sweep": "sim.study.compare",
    "tune": "sim.study.tune",
}

__all__ = list(_HOMES)


def __getattr__(name: str) -> object:
    if name not in _HOMES:
        raise AttributeError(f"module 'sim' has no attribute {name!r}")
    return getattr(import_module(_HOMES[name]), name)


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
