"""The umbrella cloud: what has left the plume spreads as an intrusion in the stratified ambient.

A disc of volume V and radius R is h = V/(πR²) thick, and its front moves at λ N h. So
R³ = (3λ/π) ∫ N V dt, which for a steady flux is the t^(2/3) law of Costa, Folch & Macedonio (2013).
"""

import math

import numpy as np

from .._base.checks import Floats
from .._core import merged
from .._inputs.levels import Layers

FRONT_FACTOR = 0.2  # λ
# Of its distance from the source, on each side of a level. N is taken over this depth, about the
# cloud's own, so that one thin layer of a sounding does not set the speed.
_HALF_DEPTH = 0.1
_SIDES = np.array([[1 - _HALF_DEPTH], [1 + _HALF_DEPTH]])

# Shares of a run at which the front's speed is compared with the wind, beside its own moments.
_CHECKS = np.geomspace(1e-6, 1, 300)


def umbrella(
    outputs: Floats,
    moments: Floats,
    faces: Floats,
    intruded: Floats,
    n_squared: Floats,
    wind: Floats,
    *,
    has_lid: bool = False,
    first_radius: float = 0.0,
    held_until: float = 0.0,
) -> dict[str, Floats]:
    """Return the cloud's series at `outputs`. Its volume grows evenly between `moments`.

    `intruded` is the volume that floats in each cell so far, on (moment, cell). `n_squared` and the
    `wind`'s speed are so too, or have one row. `faces` are distances from the source. The last two
    arguments carry on an earlier run.
    """
    # What has fallen back to the source, or lies against a lid, does not intrude.
    cells = slice(1, -1 if has_lid else None)
    weights = np.ones(wind.shape), _frequency(faces, n_squared), wind
    sums = [np.maximum(np.einsum("mc,mc->m", intruded[:, cells], w[:, cells]), 0) for w in weights]
    driven = np.zeros(moments.size)  # ∫ N V dt
    ((moments[1:] - moments[:-1]) * (sums[1][1:] + sums[1][:-1]) / 2).cumsum(out=driven[1:])

    first, last = moments[0], moments[-1]
    checks = merged([moments, first + (last - first) * _CHECKS], first, last)
    times = np.concatenate([checks, outputs])
    volume, drive, carried = (np.interp(times, moments, values) for values in sums)
    before = moments[1:].searchsorted(times, "right")
    integral = driven[before] + (times - moments[before]) * (sums[1][before] + drive) / 2
    radius = np.cbrt(first_radius**3 + 3 * FRONT_FACTOR / math.pi * integral)
    thickness = volume / np.where(radius > 0, math.pi * radius**2, np.inf)
    # Of the front's speed over the wind's.
    margin = (FRONT_FACTOR * drive * thickness - carried) / np.maximum(volume, 1e-300)

    shown = slice(checks.size, None)
    (row,) = ((margin[: checks.size - 1] >= 0) & (margin[1 : checks.size] < 0)).nonzero()
    share = margin[row] / (margin[row] - margin[row + 1])
    outrun = checks[row] + (checks[row + 1] - checks[row]) * share
    until = np.concatenate([[held_until], outrun])[outrun.searchsorted(outputs, "right")]
    return {
        "umbrella_radius": radius[shown],
        "umbrella_thickness": thickness[shown],
        "umbrella_holds_until": np.where(margin[shown] >= 0, outputs, until),
    }


def _frequency(faces: Floats, n_squared: Floats) -> Floats:
    centres = (faces[1:] + faces[:-1]) / 2
    near, far = ends = np.minimum(_SIDES * centres, faces[-1])
    buoyancy = Layers(faces, n_squared).buoyancy(ends)
    return np.sqrt(np.maximum((buoyancy[:, 1] - buoyancy[:, 0]) / (far - near), 0))
