"""Choosing the height of the domain and its cells."""

import math
from dataclasses import dataclass
from typing import Self

import numpy as np

from .._base.checks import Floats, positive
from .._base.errors import InputError
from .._core import Indivisible, spacing
from .._inputs.surroundings import FAR
from .._kernel import explaining, highest_top
from .plume import Plume

DEFAULT_CELLS = 160  # at most
FEWEST_CELLS = 16
_WIDENING = 0.02  # from each cell that is added to the next
HEADROOM = 1.3  # over the highest steady plume, for a front or a pulse that overshoots it


@dataclass(frozen=True)
class Grid:
    """Distances from the source, in m: see cpp/include/plumewave/column.hpp."""

    faces: Floats
    centres: Floats
    origin: float
    power: float

    @property
    def height(self) -> float:
        return float(self.faces[-1])

    def extended(self, height: float) -> Self:
        """Return these cells with more above them, which widen steadily if need be."""
        rise, width = height - self.height, self.faces[-1] - self.faces[-2]
        count = math.ceil(math.log1p(_WIDENING * rise / width) / math.log1p(_WIDENING))
        steps = (1 + _WIDENING) ** np.arange(count + 1) - 1
        added = height - rise * (1 - steps / steps[-1])
        faces = np.append(self.faces, added[1:])
        centres = np.append(self.centres, (added[1:] + added[:-1]) / 2)
        return type(self)(faces, centres, self.origin, self.power)


def power_of(plume: Plume) -> float:
    return 1.0 if plume.outlet.length else 4 / 3


def domain_height(plume: Plume, height: float | None, prior: Floats | None = None) -> float:
    """Return the user's height, or one that fits the plume, and the steady one of `prior`."""
    end = plume.end
    if height is not None:
        reach = min(positive("height", height), end)
        highest_top(plume.setup, plume.moments, reach)  # which refuses fluxes that would overflow
        return reach
    highest = plume.highest_top
    if prior is not None and math.isfinite(highest):
        before = plume.steady((prior[None], plume.around.times[:1]), min(end, FAR))
        highest = max(highest, before.measures["top_height"][0])
    if highest == 0 and math.isinf(end):
        raise InputError("The source releases nothing that rises, so give the run a height.")
    if math.isinf(highest) and math.isinf(end):
        raise InputError(
            "Nothing in this ambient stops the plume, so give height, in metres above the source."
        )
    return min(HEADROOM * highest, end) or end


def make_grid(plume: Plume, height: float, cells: int | None, duration: float | None = 0.0) -> Grid:
    """Return a grid of so many cells, or else the default.

    A long run's resolves a lesser range of tops, and one with no `duration` is fitted to none.
    """
    power = power_of(plume)
    try:
        with explaining(plume.setup):
            faces, origin = spacing(plume.setup, plume.moments, height, power, cells, duration)
        return Grid(faces, (faces[1:] + faces[:-1]) / 2, origin, power)
    except Indivisible:
        raise InputError(
            f"A height of {height:.3g} m is too small beside the vent's radius to be divided "
            f"into {cells or 'the default'} cells. Check the source's units, or give a "
            "greater height."
        ) from None
