"""The scaled problem that both back ends solve, and what they return.

These mirror cpp/include/plumewave/solver.hpp, which explains the fields. Nothing here has units.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from .._checks import Floats
from .climb import ScaledLayers

STILL = np.array([1.0, 0.0, 0.0])
FEWEST_CELLS = 16
DEFAULT_SCHEME = "upwind"
DEFAULT_CFL = {"kt": 1 / 8, "upwind": 2.4}
HIGHEST_CFL = {"kt": 0.5, "upwind": 2.8}
TOTALS = (
    "volume_released",
    "volume_entrained",
    "volume_escaped",
    "buoyancy_released",
    "buoyancy_from_ambient",
    "buoyancy_escaped",
    "time_leapt",
)


@dataclass(frozen=True)
class SourceTable:
    """Quartics between `knots`: of F for a point source, and of F, Q and Q²/M for a vent."""

    knots: Floats
    coefficients: Floats  # (piece, channel, power of the fraction of the piece)

    @property
    def is_vent(self) -> bool:
        return self.coefficients.shape[1] == 3

    @classmethod
    def constant(cls, channels: Floats, start: float, end: float) -> "SourceTable":
        coefficients = np.zeros((1, channels.size, 5))
        coefficients[0, :, 0] = channels
        return cls(np.array([start, end]), coefficients)

    def channels(self, piece: Any, time: Any) -> Floats:
        """Return the channels, along the first axis, at times within the given pieces."""
        fraction = (time - self.knots[piece]) / (self.knots[piece + 1] - self.knots[piece])
        return np.polynomial.polynomial.polyval(fraction, self.coefficients[piece].T, tensor=False)

    def just_before(self, times: Floats) -> Floats:
        """Return the channels at the end of the pieces that lead up to `times`."""
        return self.channels(np.maximum(np.searchsorted(self.knots, times) - 1, 0), times)


def source_fluxes(channels: Floats) -> Floats:
    """Return (Q, M, F) from the channels of a `SourceTable`, each along the first axis."""
    if len(channels) == 1:
        return np.array([0 * channels[0], 0 * channels[0], np.maximum(channels[0], 0)])
    buoyancy, volume, area = channels
    volume = np.where((volume > 0) & (area > 0), volume, 0)
    # With no flow to carry it, weight goes nowhere.
    buoyancy = np.where(volume > 0, buoyancy, np.maximum(buoyancy, 0))
    return np.array([volume, volume * volume / np.where(volume > 0, area, 1), buoyancy])


@dataclass(frozen=True)
class ScaledAmbient:
    """The ambient on the cells and in layers, with one row for each of its `times`."""

    times: Floats
    gamma: Floats
    beta: Floats  # one row for each interval
    layer_bounds: Floats
    layer_n: Floats
    source_level: float

    @property
    def varies(self) -> bool:
        return self.times.size > 1

    @property
    def stratified(self) -> bool:
        return self.varies or bool(self.layer_n.any())

    def interval(self, time: Floats | float) -> Any:
        return np.searchsorted(self.times[1:-1], time, side="right")

    def at(self, table: Floats, time: Floats | float) -> Floats:
        """Interpolate the rows of `table` to each `time`; a steady ambient gives its one row."""
        if not self.varies:
            return table[0]
        row = self.interval(time)
        fraction = (time - self.times[row]) / (self.times[row + 1] - self.times[row])
        return table[row] + fraction[..., None] * (table[row + 1] - table[row])

    def layers(self, time: float) -> ScaledLayers:
        return ScaledLayers(self.layer_bounds, self.at(self.layer_n, time))


@dataclass(frozen=True, kw_only=True)
class Problem:
    """With no `ambient`, this is the paper's problem on equal cells."""

    shape_factor: float
    buoyancy_shape_factor: float = 1.0
    faces: Floats
    centres: Floats
    source: SourceTable
    ambient: ScaledAmbient | None = None
    scheme: str
    cfl: float
    theta: float = 2.0
    skip_settled: bool = True
    leap_tolerance: float = 0.0


@dataclass(frozen=True, kw_only=True)
class Solution:
    """A run that was described as it went keeps no `states`."""

    states: Floats  # (time, (a, q, g), cell)
    memory: Sequence[float] | None  # what the kernel needs, beside the state, to go on
    steps: int
    cell_updates: int
    leaps: int
