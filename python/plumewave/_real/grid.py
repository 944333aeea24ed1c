"""Choosing the height of the domain and its cells."""

import math
from dataclasses import dataclass

import numpy as np

from .._checks import Floats, positive
from .._errors import InputError, warn
from .._solver.climb import ScaledLayers
from .._solver.problem import source_fluxes
from .setting import Setting

DEFAULT_CELLS = 400
HEADROOM = 1.3  # over the highest steady plume, for a front or a pulse that overshoots it

_FAR = 1e9  # m: a plume that gets this far is unbounded
_LENGTHS = 1e-100, 1e100  # m: between these, the powers of l up to l³ are ordinary floats


@dataclass(frozen=True)
class Grid:
    """Heights above the source, in m. The first cell above a vent is the kernel's inlet."""

    faces: Floats
    centres: Floats

    @property
    def height(self) -> float:
        return float(self.faces[-1])


def domain_height(setting: Setting, height: float | None) -> float:
    """Return the user's height, or one that fits the highest steady plume of the source."""
    end = setting.ambient.top
    if height is not None:
        if positive("height", height) > end * (1 + 1e-9):
            warn(f"height = {height:g} m is cut to {end:g} m, where the ambient ends.")
        return min(float(height), end)
    offset = setting.scaling.offset
    ceiling = np.array([offset + min(end, _FAR)])
    rows = np.unique(np.linspace(0, len(setting.layer_n) - 1, 32).round().astype(int))
    fluxes = _strongest(source_fluxes(setting.landmarks()))
    highest = max(
        ScaledLayers(setting.layer_bounds, n).climb(start, offset, ceiling).height
        for n in setting.layer_n[rows]
        for start in fluxes.T
    )
    if highest == offset and math.isinf(end):
        raise InputError("The source releases nothing that rises, so give the run a height.")
    if highest >= _FAR and math.isinf(end):
        raise InputError(
            "Nothing in this ambient stops the plume, so give height, in metres above the source."
        )
    return min(HEADROOM * (highest - offset), end) or end


def _strongest(fluxes: Floats) -> Floats:
    """Return (Q, M, F) at those moments that may give the highest plume."""
    volume, momentum, buoyancy = fluxes
    fountain = momentum**1.5 / np.where(buoyancy < 0, -buoyancy, np.inf)  # its height, squared
    measures = np.array([volume, momentum, buoyancy, momentum * buoyancy, fountain])
    return fluxes[:, np.unique(measures.argmax(axis=1))]


def make_grid(setting: Setting, height: float, cells: int) -> Grid:
    """Return cells that the source's typical plume takes equal times to cross.

    For a pure plume they are equal in x. A jet's velocity ratio is about √(1 + J/x), so its cells
    are that much wider near the vent, where it would otherwise dictate the time step.
    """
    scaling = setting.scaling
    reach = scaling.offset + height
    if not _LENGTHS[0] <= reach <= _LENGTHS[1]:
        raise InputError(
            f"The fluxes of a plume {reach:.3g} m long leave the range of floating-point numbers. "
            "Check that the height and the source are in SI units."
        )
    ends = scaling.x(np.array([0, height]))
    jet = _jet_length(setting, ends[1]) if setting.is_vent else 0.0

    def travel(x: Floats) -> Floats:
        return np.sqrt(x * (x + jet)) - jet * np.arcsinh(np.sqrt(x / jet))

    x = np.linspace(ends[0], ends[1], 2 * cells + 1)
    if jet:
        # Newton's method, which closes in from above on this convex function.
        first, last = travel(ends)
        wanted = np.linspace(first, last, x.size)
        x = np.full(x.size, ends[1])
        for _ in range(25):
            x -= (travel(x) - wanted) * np.sqrt(1 + jet / x)
    z = scaling.z(x)
    z[[0, -1]] = 0, height
    if not np.all(np.diff(z) > 1e-11 * reach):
        raise InputError(
            f"A height of {height:.3g} m is too small beside the vent's radius to be divided "
            f"into {cells} cells. Check the source's units, or give a greater height."
        )
    return Grid(z[::2].copy(), z[1::2].copy())


def _jet_length(setting: Setting, top: float) -> float:
    """Return J for the median discharge, to a factor of two so that small changes keep the grid."""
    buoyancy, volume, area = setting.landmarks()
    flowing = (volume > 0) & (area > 0)
    if not flowing.any():
        return 0.0
    vent = setting.scaling.offset ** (4 / 3)
    # x u² at the vent, over u² of the pure plume.
    jet = (volume[flowing] / area[flowing]) ** 2 * vent**1.5
    plume = np.cbrt(np.maximum(buoyancy[flowing], 0)) ** 2
    length = np.quantile(jet / np.maximum(plume, jet / top + 1e-300), 0.5, method="lower")
    return 2.0 ** round(math.log2(length)) if length > 2 * vent else 0.0
