"""Seventh-order upwind fluxes within the bounds of Suresh & Huynh (1997), wave by wave."""

import numpy as np

from ..._checks import Floats
from .equations import Equations, minmod

_WEIGHTS = np.array([3, -22, 79, 180, -34, 4]) / 420  # of the six jumps nearest a face
_ALPHA = 2.0  # a face may lie this many upwind differences from its cell
_SLACK = 1e-11  # ripples below this fraction of a flux are left to the linear scheme


def face_fluxes(
    upper: Floats, lower: Floats, u: Floats, one_sided: np.ndarray, equations: Equations
) -> Floats:
    """Return the flux through the upper face of each cell but the first three and last three.

    `upper` and `lower` are each cell's own flux at its two faces. `u` is the velocity in the inner
    cells, and `one_sided` marks those whose face takes the cell's own flux.
    """
    jumps = lower[:, 1:] - upper[:, :-1]
    stencil = [jumps[:, k : k + u.size] for k in range(6)]
    rise = np.zeros_like(stencil[0])
    for weight, jump in zip(_WEIGHTS, stencil, strict=True):
        rise += weight * jump
    volume, momentum, buoyancy = np.array([rise, *stencil[1:5]]).swapaxes(0, 1)
    own = (upper[:, 3:-3] + lower[:, 3:-3]) / 2
    if upper is not lower:
        own[1] = equations.s * u * own[0]  # free of the rounding of a large source term

    # A wave of speed c W changes the first two fluxes in the ratio (1, c u).
    slow, fast = equations.slow * u, equations.fast * u
    fast_cut = _overshoot(momentum - slow * volume, _SLACK * own[1])
    slow_cut = _overshoot(momentum - fast * volume, _SLACK * own[1])
    volume_cut = (fast_cut - slow_cut) / (fast - slow)
    rise -= [volume_cut, fast_cut + slow * volume_cut, _overshoot(buoyancy, _SLACK * abs(own[2]))]
    rise[:, one_sided] = 0
    faces = upper[:, 3:-3] + rise

    # A flux that is not negative around a cell neither turns so at its face nor drains the cell.
    positive = np.maximum(np.minimum(faces, (1 + _ALPHA) * own), 0)
    if upper is not lower:
        around = [upper[2, 2:-4], lower[2, 3:-3], upper[2, 3:-3], lower[2, 4:-2]]
        signed = one_sided | (np.min(around, axis=0) < 0)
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
