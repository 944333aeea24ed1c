"""Where a plume is: its top, its neutral level, and the level at which its fluid spreads out."""

import math
from dataclasses import dataclass

import numpy as np

from .._checks import Floats
from .._problem import Climb, ScaledAmbient, source_fluxes
from .grid import Grid
from .setting import Setting

# The kernel lets fluid leave three or four cells below its top, and the steady ODE carries it the
# rest of the way. This many cells bound that.
_CAP = 6
# The share of the momentum flux at the neutral level that the weight above must have cancelled
# for it to count: ahead of a rising plume, lifted ambient fluid is always slightly heavy.
_NOTICEABLE = 0.05


@dataclass(frozen=True)
class Heights:
    """Each on time, in m; `inside` is on (time, z)."""

    top: Floats
    neutral: Floats
    intrusion: Floats
    inside: np.ndarray


def fill_inlet(
    states: Floats,
    sources: Floats,
    times: Floats,
    setting: Setting,
    ambient: ScaledAmbient,
    z: float,
) -> None:
    """Set the first cell above a vent, at height `z`, to the steady plume of the source."""
    offset, fluxes = setting.scaling.offset, np.empty((3, times.size))
    for row, time in enumerate(times):
        if row and not ambient.varies and np.array_equal(sources[:, row], sources[:, row - 1]):
            fluxes[:, row] = fluxes[:, row - 1]
            continue
        start = source_fluxes(sources[:, row])
        fluxes[:, row] = ambient.layers(time).climb(start, offset, np.array([offset + z])).profile.T
    states[:, :, 0] = setting.scaling.states(fluxes, np.array(z)).T


def find_heights(
    states: Floats,
    leaving: np.ndarray,
    sources: Floats,
    times: Floats,
    setting: Setting,
    ambient: ScaledAmbient,
    grid: Grid,
) -> Heights:
    """`leaving` marks the cells whose outflow leaves the plume; `sources` are the channels."""
    scaling, z = setting.scaling, grid.centres
    last, top = _fronts(states[:, 1] / states[:, 0], leaving, grid)
    rows = np.arange(times.size)
    inside = (np.arange(z.size) <= last[:, None]) & ((states[:, 1] > 0) | (states[:, 2] != 0))
    stalled = (last >= 0) & leaving[rows, last]
    neutral = _neutral_heights(states, inside, last, stalled, scaling.x(grid.faces), z)
    intrusion = np.full(times.size, np.nan)

    base = _clear_of_interfaces(last, inside, setting.mean_n_squared(grid.faces).max(axis=0))
    carried = scaling.fluxes(states[rows, :, base].T, z[base])
    at_vent = setting.is_vent & (last <= 0)
    spreading = Spreading(setting, grid.height)
    for row in np.flatnonzero(stalled | at_vent):
        start, fluxes = z[base[row]], carried[:, row]
        if at_vent[row]:
            start, fluxes = 0.0, np.array(source_fluxes(sources[:, row]))
        cap = np.array([scaling.offset + grid.faces[min(last[row] + 1 + _CAP, z.size)]])
        plume = ambient.layers(times[row]).climb(fluxes.tolist(), scaling.offset + start, cap, 0.2)
        if at_vent[row] and not plume.stalled:
            continue
        top[row] = min(plume.height - scaling.offset, grid.height)
        if not math.isnan(plume.neutral):
            neutral[row] = plume.neutral - scaling.offset
        intrusion[row] = spreading.height(plume, ambient, times[row])
    return Heights(top, neutral, intrusion, inside)


def _fronts(u: Floats, leaving: np.ndarray, grid: Grid) -> tuple[np.ndarray, Floats]:
    """Return the last cell of the plume, or −1, and the height at which its velocity has halved.

    A captured front trails off over a few cells. Those much slower than the fluid just below
    them are its numerical foot, and no part of the plume.
    """
    upstream = np.zeros_like(u)
    for lag in (1, 2, 3):
        np.maximum(upstream[:, lag:], u[:, :-lag], out=upstream[:, lag:])
    body = (2 * u > upstream) | (leaving & (4 * u > upstream))
    cells, rows = u.shape[1], np.arange(len(u))
    last = np.where(body.any(axis=1), cells - 1 - body[:, ::-1].argmax(axis=1), -1)
    following = np.minimum(last + 1, cells - 1)
    behind, ahead = u[rows, last], u[rows, following]
    drop = np.where(behind > ahead, behind - ahead, np.inf)
    fraction = np.clip((behind - upstream[rows, following] / 2) / drop, 0, 1)
    top = grid.centres[last] + fraction * (grid.centres[following] - grid.centres[last])
    return last, np.select([last < 0, last == cells - 1], [0.0, grid.height], top)


def _clear_of_interfaces(last: np.ndarray, inside: np.ndarray, n_squared: Floats) -> np.ndarray:
    """Return the cell from which to carry the plume to its top: the last, or one just below.

    A cell spreads an interface over its width, so the ODE would count a part of it again.
    """
    candidates = np.maximum(last[:, None] - np.arange(3), 0)
    usable = np.logical_and.accumulate(np.take_along_axis(inside, candidates, axis=1), axis=1)
    steepness = np.where(usable, abs(n_squared)[candidates], np.inf)
    return last - np.argmax(steepness <= 2 * steepness.min(axis=1, keepdims=True), axis=1)


def _neutral_heights(
    states: Floats,
    inside: np.ndarray,
    last: np.ndarray,
    stalled: np.ndarray,
    x_faces: Floats,
    z: Floats,
) -> Floats:
    """Return the level above which the plume is heavy all the way to its top, or NaN."""
    a, q, g = np.moveaxis(states, 1, 0)
    rows, cells = np.arange(len(g)), z.size
    not_heavy = (np.arange(cells) <= last[:, None]) & ~(inside & (g < 0))
    below = cells - 1 - not_heavy[:, ::-1].argmax(axis=1)
    above = np.minimum(below + 1, cells - 1)
    light, heavy = (g[rows, i] * q[rows, i] / a[rows, i] for i in (below, above))
    # The momentum flux x q²/a falls by Σ g Δx.
    weight = -(g * (inside & (np.arange(cells) > below[:, None]))) @ np.diff(x_faces)
    momentum = x_faces[above] * q[rows, below] ** 2 / a[rows, below]
    found = not_heavy.any(axis=1) & (below < last) & (light > 0)
    found &= stalled | (weight > _NOTICEABLE * momentum)
    fraction = light / np.where(found, light - heavy, 1)
    return np.where(found, z[below] + fraction * (z[above] - z[below]), np.nan)


class Spreading:
    """Finds the level to which fluid from the top sinks, if it mixes no further."""

    def __init__(self, setting: Setting, height: float) -> None:
        nodes = setting.ambient._z
        self._z = np.append(nodes[nodes < height], height)
        self._buoyancy = setting.buoyancy_above_source(self._z)
        self._scaling = setting.scaling

    def height(self, plume: Climb, ambient: ScaledAmbient, time: float) -> float:
        """Return NaN if there is no such level above the source, as for a dense fountain."""
        volume, _, flux = plume.end
        if not plume.stalled or volume <= 0:
            return math.nan
        scaling, buoyancy = self._scaling, ambient.at(self._buoyancy, time)
        top = plume.height - scaling.offset
        gravity = flux / volume * 4 * scaling.model.shape_factor / 3
        own = np.interp(top, self._z, buoyancy) + gravity
        denser = np.flatnonzero((buoyancy < own) & (self._z < top))
        if not denser.size:
            return math.nan
        layer = slice(denser[-1], denser[-1] + 2)
        return min(float(np.interp(own, buoyancy[layer], self._z[layer])), top)
