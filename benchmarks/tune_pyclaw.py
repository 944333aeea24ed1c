"""Search for PyClaw's fastest settings: ``python -m benchmarks.tune_pyclaw``.

Each family starts from a sensible choice and tries one setting at a time, keeping any gain. The
winners belong in `peers.pyclaw.BEST`.
"""

import argparse
import dataclasses
import math
from typing import Any

from . import allocator, methods
from .curves import Curve
from .peers import pyclaw
from .peers.pyclaw import Classic, Settings, SharpClaw
from .problems import DECREASE, INCREASE, PULSE, Problem
from .report import duration

Choices = list[dict[str, Any]]


def _each(name: str, *values: object) -> Choices:
    return [{name: value} for value in values]


_CLASSIC = _each("cfl", 0.8, 0.9, 1.0) + _each("strang", True) + _each("averaged", False)
_SHARPCLAW = [
    *_each("weno_order", 5, 7, 9, 11),
    *_each("cfl", 1.8, 3.0, 3.4),
    {"integrator": "SSP33", "cfl": 0.9},
    *_each("averaged", False),
]
# The first settings of each family, and the changes to try.
_FAMILIES: dict[str, tuple[Settings, Choices]] = {
    "classic": (Classic(4, 0.98), _each("limiter", 0, 1, 2, 3, 5) + _CLASSIC),
    "third-order": (Classic(10, 0.98), _each("limiter", 6, 11, 21) + _CLASSIC),
    "sharpclaw": (SharpClaw(5, 2.45), _SHARPCLAW),
}
# The error to reach on each problem, and about the Δx at which each family does.
_GOALS: dict[Problem, tuple[float, dict[str, float]]] = {
    PULSE: (1e-3, {"classic": 0.01, "third-order": 0.02, "sharpclaw": 0.025}),
    INCREASE: (3e-3, {"classic": 0.02, "sharpclaw": 0.04}),
    DECREASE: (3e-3, {"classic": 0.02, "sharpclaw": 0.04}),
}


def _seconds(problem: Problem, settings: Settings, error: float, dx: float) -> float:
    """Estimate the time to `error` from two grids."""
    curve = Curve(problem, methods.in_pyclaw(settings))
    curve.method.solve(problem, 100)
    coarse, fine = curve.add(1.5 * dx, 0.1), curve.add(dx, 0.1)
    seconds = curve.seconds_to(error) if math.isfinite(coarse.error + fine.error) else math.inf
    print(
        f"  {settings}: errors {coarse.error:.2e}, {fine.error:.2e} in {duration(coarse.seconds)}, "
        f"{duration(fine.seconds)}; to {error:g} in {duration(seconds)}",
        flush=True,
    )
    return seconds


def search(problem: Problem, family: str) -> Settings:
    (error, spacing), (best, choices) = _GOALS[problem], _FAMILIES[family]
    times = {best: _seconds(problem, best, error, spacing[family])}
    for change in choices:
        if (settings := dataclasses.replace(best, **change)) not in times:
            times[settings] = _seconds(problem, settings, error, spacing[family])
            best = min(times, key=times.__getitem__)
    return best


def main() -> None:
    problems = {problem.name: problem for problem in _GOALS}
    parser = argparse.ArgumentParser("python -m benchmarks.tune_pyclaw", description=__doc__)
    parser.add_argument("--only", nargs="+", choices=problems, default=problems)
    names = parser.parse_args().only
    if absent := pyclaw.missing():
        parser.exit(1, f"PyClaw needs {', '.join(absent)}. See benchmarks/README.md.\n")
    allocator.tune()
    for name in names:
        for family in _GOALS[problems[name]][1]:
            print(f"{name}, {family}: the best is {search(problems[name], family)}", flush=True)


if __name__ == "__main__":
    main()
