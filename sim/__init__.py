"""droidsim: a discrete-event simulator of a whole Android phone.

The names in `__all__` are the public interface. Everything else may change between releases.
"""

from importlib import import_module

__version__ = "0.1.0"

# Resolved on first use, so that `droidsim --help` does not pay for the simulator.
_HOMES = {
    "Comparison": "sim.results.study",
    "Device": "sim.scenario.live",
    "InputError": "sim.errors",
    "Result": "sim.results.run",
    "compare": "sim.study.compare",
    "load": "sim.results.stored",
    "run": "sim.scenario.runner",
}

__all__ = ["Comparison", "Device", "InputError", "Result", "compare", "load", "run"]


def __getattr__(name: str) -> object:
    if name not in _HOMES:
        raise AttributeError(f"module 'sim' has no attribute {name!r}")
    return getattr(import_module(_HOMES[name]), name)


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
