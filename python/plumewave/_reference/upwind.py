"""Seventh-order upwind fluxes within the bounds of Suresh & Huynh (1997), wave by wave."""

import numpy as np

from .._checks import Floats
from .equations import Equations, minmod

_WEIGHTS = np.array([-3, 25, -101, 319, 214, -38, 4]) / 420
_ALPHA = 2.0  # a face may lie this many upwind differences from its cell
_SLACK = 1e-9  # ripples below this fraction of a flux are left to the linear scheme


def face_fluxes(flux: Floats, u: Floats, equations: Equations) -> Floats:
    """Return the flux through the upper face of each cell but the first three and last three.

    `flux` holds the point values in all cells, and `u` the velocity in those inner ones.
    """
    # Seven views of the flux, from three cells below each cell to three above.
    stencil = [flux[:, k : k + u.size] for k in range(7)]
    centre = stencil[3]
    rise = np.zeros_like(centre)
    for weight, values in zip(_WEIGHTS, stencil, strict=True):
        rise += weight * (values - centre)
    jumps = np.diff(flux)
    differences = np.array([rise, *(jumps[:, k : k + u.size] for k in range(1, 5))])
    volume, momentum, buoyancy = differences.swapaxes(0, 1)

    # A wave of speed c W changes the first two fluxes in the ratio (1, c u).
    slow, fast = equations.slow * u, equations.fast * u
    fast_cut = _overshoot(momentum - slow * volume, _SLACK * centre[1])
    slow_cut = _overshoot(momentum - fast * volume, _SLACK * centre[1])
    volume_cut = (fast_cut - slow_cut) / (fast - slow)
    buoyancy_cut = _overshoot(buoyancy, _SLACK * abs(centre[2]))
    faces = centre + rise - [volume_cut, fast_cut + slow * volume_cut, buoyancy_cut]

    # A flux that is not negative around a cell neither turns so at its face nor drains the cell.
    positive = np.clip(faces, 0, (1 + _ALPHA) * centre)
    signed = np.minimum(centre[2], np.minimum(stencil[2][2], stencil[4][2])) < 0
    positive[2, signed] = faces[2, signed]
    return positive


def _overshoot(differences: Floats, slack: Floats) -> Floats:
    """Return how far the rise to the face lies outside the monotonicity-preserving bounds."""
    rise, far_below, below, above, far_above = differences
    curvature, steepest = above - below, _ALPHA * below
    median = (above - _face_curvature(curvature, far_above - above)) / 2
    extrapolated = below / 2 + 4 / 3 * _face_curvature(curvature, below - far_below)
    low = np.maximum(np.minimum(above, median), np.minimum(steepest, extrapolated))
    high = np.minimum(np.maximum(above, median), np.maximum(steepest, extrapolated))
    return rise - np.clip(rise, np.minimum(low, 0) - slack, np.maximum(high, 0) + slack)


def _face_curvature(x: Floats, y: Floats) -> Floats:
    return minmod(minmod(4 * x - y, 4 * y - x), minmod(x, y))
