"""Where a plume is: its top, its neutral level, and the level at which its fluid spreads out."""

from dataclasses import dataclass

import numpy as np

from .._checks import Floats
from .._problem import ScaledAmbient, source_fluxes
from .grid import Grid
from .setting import Setting

# The kernel lets fluid leave a short way below its top, and the steady ODE carries it the rest.
# That way is less than this many cells, or than this share of the height.
_CAP_CELLS, _CAP_SHARE = 5, 0.022
# A front whose fluid could climb further is given less and less of that way, and none at this many
# times the cap, so that the top does not jump as the front comes to a stop.
_FADE = 6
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
    last, front = _fronts(states[:, 1] / states[:, 0], leaving, grid)
    inside = (np.arange(z.size) <= last[:, None]) & ((states[:, 1] > 0) | (states[:, 2] != 0))

    base = _established(last, inside, setting.mean_n_squared(grid.faces).max(axis=0))
    fluxes, start = scaling.fluxes(states[np.arange(times.size), :, base].T, z[base]), z[base]
    if setting.is_vent:
        fluxes, start = np.where(base > 0, fluxes, source_fluxes(sources)), start * (base > 0)
    cap = np.maximum(
        grid.faces[np.minimum(last + 1 + _CAP_CELLS, z.size)] - front, _CAP_SHARE * front
    )
    ceiling = np.minimum(front + _FADE * cap, grid.height)[:, None] + scaling.offset
    plume = ambient.layers(times).climb(fluxes, start + scaling.offset, ceiling, 0.2)

    # A plume too weak to reach the first cell's centre still has a top.
    stalls = plume.stalled & (plume.end[0] > 0)
    # Buoyant fluid that has only begun to move says nothing of where the plume will stop.
    stalls &= (fluxes[2] <= 0) | leaving.any(axis=1) | (setting.is_vent & (last <= 0))
    gap = plume.height - scaling.offset - front
    fading = (_FADE * cap - gap) / (_FADE - 1)
    top = front + stalls * np.minimum(np.where(last > 0, np.maximum(gap, 0), gap), fading)
    stops = stalls & (gap <= cap)
    neutral = _neutral_heights(states, inside, stops, scaling.x(grid.faces), z)
    neutral = np.where(stops & np.isfinite(plume.neutral), plume.neutral - scaling.offset, neutral)
    return Heights(top, neutral, np.where(stops, plume.intrusion - scaling.offset, np.nan), inside)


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
    at_end = (last == cells - 1) & ~leaving[:, -1]
    return last, np.select([last < 0, at_end], [0.0, grid.height], top)


def _established(last: np.ndarray, inside: np.ndarray, n_squared: Floats) -> np.ndarray:
    """Return the cell from which to carry the plume to its top: two below the last, if it can be.

    The last cells may still be filling. And a cell spreads an interface over its width, so that
    the ODE would count a part of it again.
    """
    candidates = np.maximum(last[:, None] - np.arange(5), 0)
    usable = np.logical_and.accumulate(np.take_along_axis(inside, candidates, axis=1), axis=1)
    steepness = np.where(usable, abs(n_squared)[candidates], np.inf)
    preference = np.array([2, 3, 4, 1, 0])
    clear = usable & (steepness <= 2 * steepness.min(axis=1, keepdims=True))
    clear[:, 0] |= ~usable[:, 0]
    return candidates[np.arange(last.size), preference[clear[:, preference].argmax(axis=1)]]


def _neutral_heights(
    states: Floats, inside: np.ndarray, stops: np.ndarray, x_faces: Floats, z: Floats
) -> Floats:
    """Return the highest level at which the plume turns heavy and stays so on the whole, or NaN."""
    g = states[:, 2] * inside
    # The momentum flux x q²/a falls by Σ g Δx.
    weight_above = -np.cumsum((g * np.diff(x_faces))[:, :0:-1], axis=1)[:, ::-1]
    rows, cells = np.nonzero((g[:, :-1] > 0) & (g[:, 1:] < 0))
    (a, q, light), (a_up, q_up, heavy) = states[rows, :, cells].T, states[rows, :, cells + 1].T
    momentum = x_faces[cells + 1] * q * q / a
    counts = (weight_above[rows, cells] > _NOTICEABLE * momentum * ~stops[rows]) & (q > 0)
    light, heavy = (light * q / a)[counts], (heavy * q_up / a_up)[counts]
    rows, cells = rows[counts], cells[counts]
    neutral = np.full(len(g), np.nan)
    np.fmax.at(neutral, rows, z[cells] + light / (light - heavy) * (z[cells + 1] - z[cells]))
    return neutral
