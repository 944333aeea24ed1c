"""The steady plume in the kernel's variables: see cpp/include/plumewave/steady.hpp."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import NamedTuple

from .. import _core
from .._checks import Floats
from .._errors import InputError


class Climb(NamedTuple):
    """A steady plume. Heights are values of l, and NaN where there is no such level."""

    profile: Floats  # (Q, M, F) at each level; 0 above the top
    end: tuple[float, float, float]  # (Q, M, F) at `height`
    height: float  # the last level, or the top if that comes first
    stalled: bool  # whether it is the top
    neutral: float
    intrusion: float
    rise_time: float


@contextmanager
def refusing_overflow() -> Iterator[None]:
    """Wrap a call to the kernel in which it may climb."""
    try:
        yield
    except _core.FluxOverflow:
        raise InputError(
            "The plume's fluxes leave the range of floating-point numbers. Check that the "
            "source, the ambient and the height are in SI units."
        ) from None


@dataclass(frozen=True)
class ScaledLayers:
    """The stratification at its own resolution: F' = −n Q above each of the `bounds`."""

    bounds: Floats
    n: Floats

    def climb(self, fluxes: Floats, origin: float, levels: Floats, stride: float = 0.1) -> Climb:
        """Carry (Q, M, F) from `origin` through `levels`, to a relative error near stride⁴/100."""
        with refusing_overflow():
            plume = _core.climb(fluxes.tolist(), origin, levels, self.bounds, self.n, stride)
        return Climb(**plume)
