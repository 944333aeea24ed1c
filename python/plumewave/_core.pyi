from collections.abc import Callable, Sequence
from typing import Any

from ._checks import Floats
from ._solver.problem import Problem, Solution

def run(
    problem: Problem,
    state: Floats,
    memory: Sequence[float] | None,
    times: Floats,
    instruction_set: str,
    progress: Callable[[float], object],
) -> dict[str, Any]: ...
def describe(
    problem: Problem,
    solution: Solution,
    times: Floats,
    sources: Sequence[Sequence[float]],
    faces: Floats,
    centres: Floats,
    stratification: Floats,
    scales: Floats,
) -> tuple[Floats, Floats, Floats]: ...
def climb(
    start: Sequence[float], origin: float, levels: Floats, bounds: Floats, n: Floats, stride: float
) -> dict[str, Any]: ...
def wave_speeds(velocity: Floats, shape_factor: float, buoyancy_shape_factor: float) -> Floats: ...
def instruction_sets() -> list[str]: ...
