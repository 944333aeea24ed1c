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


_CLASSIC = [
    *_each("strang", False),
    *_each("cfl", 0.9, 0.98),
    *_each("limiter", 0, 1, 2, 3, 5),
    *_each("averaged", False),
]
_SHARPCLAW = [
    *_each("weno_order", 5, 7, 9, 11),
    *_each("cfl", 1.8, 3.0, 3.4),
    {"integrator": "SSP33", "cfl": 0.9},
    *_each("averaged", False),
]
# The first settings of each family, and the changes to try.
_FAMILIES: dict[str, tuple[Settings, Choices]] = {
    "classic": (Classic(4, 1.0), _CLASSIC),
    "third-order": (Classic(10, 1.0), _each("limiter", 6, 11, 21)),
    "sharpclaw": (SharpClaw(5, 2.45), _SHARPCLAW),
}
# The error to reach on each problem, and the finer of the two grids on which each family is tried.
_GOALS: dict[Problem, tuple[float, dict[str, float]]] = {
    PULSE: (1e-3, {"classic": 0.03, "sharpclaw": 0.035, "third-order": 0.05}),
    INCREASE: (3e-3, {"classic": 0.08, "sharpclaw": 0.08}),
    DECREASE: (3e-3, {"classic": 0.08, "sharpclaw": 0.08}),
}


def _trial(problem: Problem, settings: Settings, dx: float, best: Curve | None) -> Curve:
    """Run two grids, but not the finer if the coarser is far behind the `best`."""
    curve = Curve(problem, methods.in_pyclaw(settings))
    curve.method.solve(problem, 20)
    coarse = curve.add(1.5 * dx, 0.1)
    if (
        best is None
        or coarse.error * coarse.seconds < 2 * best.points[0].error * best.points[0].seconds
    ):
        curve.add(dx, 0.1)
    return curve


def search(problem: Problem, family: str) -> Settings:
    (error, spacing), (best, choices) = _GOALS[problem], _FAMILIES[family]
    curves: dict[Settings, Curve] = {}
    times: dict[Settings, float] = {}
    for change in [{}, *choices]:
        if (settings := dataclasses.replace(best, **change)) in curves:
            continue
        curves[settings] = curve = _trial(problem, settings, spacing[family], curves.get(best))
        times[settings] = curve.seconds_to(error) if len(curve.points) > 1 else math.inf
        best = min(times, key=times.__getitem__)
        runs = ", ".join(f"{p.error:.2e} in {duration(p.seconds)}" for p in curve.points)
        print(f"  {settings}: {runs}; {error:g} in {duration(times[settings])}", flush=True)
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
