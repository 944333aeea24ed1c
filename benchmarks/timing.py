"""Timing on a machine whose speed drifts."""

import math
import time
from collections.abc import Callable, Hashable, Mapping
from dataclasses import dataclass
from typing import TypeVar

Key = TypeVar("Key", bound=Hashable)
Result = TypeVar("Result")


@dataclass(frozen=True)
class Effort:
    """How long to measure."""

    quick: bool
    rounds: int
    shortest_sample: float  # seconds; a quicker call is repeated to fill them


FULL = Effort(quick=False, rounds=3, shortest_sample=0.1)
QUICK = Effort(quick=True, rounds=1, shortest_sample=0.01)


def sample(call: Callable[[], Result], shortest: float = 0.0) -> tuple[float, Result]:
    """Return the mean processor time of `call` over at least `shortest` seconds, and its result."""
    start, calls = time.process_time(), 0
    while True:
        result, calls = call(), calls + 1
        if (elapsed := time.process_time() - start) >= shortest:
            return elapsed / calls, result


def interleaved(
    calls: Mapping[Key, Callable[[], object]], rounds: int, shortest: float
) -> dict[Key, float]:
    """Return each call's best time. They take turns, so that drift falls on all of them alike."""
    best = dict.fromkeys(calls, math.inf)
    for _ in range(rounds):
        for key, call in calls.items():
            best[key] = min(best[key], sample(call, shortest)[0])
    return best
