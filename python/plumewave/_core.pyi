from collections.abc import Callable, Sequence
from typing import Any

from ._checks import Floats
from ._problem import Problem

def run(
    problem: Problem,
    state: Floats,
    memory: Sequence[float] | None,
    times: Floats,
    instruction_set: str,
    progress: Callable[[float], object],
) -> dict[str, Any]: ...
def climb(
    starts: Floats, origins: Floats, levels: Floats, bounds: Floats, n: Floats, stride: float
) -> dict[str, Floats]: ...
def wave_speeds(velocity: Floats, shape_factor: float, buoyancy_shape_factor: float) -> Floats: ...
def instruction_sets() -> list[str]: ...
