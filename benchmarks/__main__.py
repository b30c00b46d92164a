"""Runs each module's `figures()`, and exits with 1 if a target is missed."""

import sys
from importlib import import_module
from pkgutil import iter_modules

import benchmarks
from benchmarks.harness import floor

known = [m.name for m in iter_modules(benchmarks.__path__) if m.name not in ("__main__", "harness")]
if unknown := set(sys.argv[1:]) - set(known):
    sys.exit(f"no benchmark {', '.join(sorted(unknown))}; choose from {', '.join(known)}")
print(f"One floor is {floor():.2f} s here.")
missed = False
for name in sys.argv[1:] or known:
    for figure in import_module(f"benchmarks.{name}").figures():
        bounds = {"at most": figure.at_most, "at least": figure.at_least}
        target = ", ".join(
            f"{word} {bound:g}" for word, bound in bounds.items() if bound is not None
        )
        verdict = f"{'ok' if figure.met else 'MISSED'} ({target})" if target else ""
        print(f"{figure.name:<50}{figure.value:>8.2f} {figure.unit:<14}{verdict}", flush=True)
        missed |= not figure.met
sys.exit(missed)
