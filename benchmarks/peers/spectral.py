"""A Fourier solver for a smooth, isolated disturbance: the reference solution for the pulse.

It has no limiter, upwinding or stencil in common with the methods that it judges. The grid is
periodic, and rises at the mean of the slow and fast wave speeds so that the pulse stays inside it.
"""

from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray
from scipy import fft
from scipy.interpolate import CubicSpline

Floats = NDArray[np.float64]

_MARGIN = 3.0  # beyond the slow and the fast wave, in x
_COURANT = 0.25
_REFINEMENT = 16


def volume_flux(
    initial: Callable[[Floats], Floats], centre: float, end: float, shape: float, points: int
) -> CubicSpline:
    """Return Q − 1 at t = `end`, where `initial(x)` is (a, q, g) and is steady off `centre`."""
    rise, spread = 4 / 3 * shape, 4 / 3 * np.sqrt(shape * (shape - 1))
    length = 2 * (spread * end + _MARGIN)
    start = centre + length * (np.arange(points) / points - 0.5)
    ik = 2j * np.pi * fft.rfftfreq(points, length / points)
    ik[-1] = 0

    def rate(state: Floats, time: float) -> Floats:
        a, q, g = state
        u = q / a
        flux = 4 / 3 * np.array([q, shape * q * u, g * u]) - rise * state
        change = fft.irfft(-ik * fft.rfft(flux - flux[:, :1]))
        # The grid begins partly below the source, where nothing is disturbed.
        inverse_x = 1 / np.maximum(start + rise * time, 1)
        change[0] += 5 / 3 * inverse_x * (q / np.sqrt(a) - q)
        change[1] += 4 / 3 * shape * inverse_x * (g - q * u)
        return change

    steps = int(np.ceil(end * spread * points / (_COURANT * length)))
    state, dt = initial(start), end / steps
    for time in dt * np.arange(steps):
        first = rate(state, time)
        second = rate(state + dt / 2 * first, time + dt / 2)
        third = rate(state + dt / 2 * second, time + dt / 2)
        fourth = rate(state + dt * third, time + dt)
        state = state + dt / 6 * (first + 2 * (second + third) + fourth)

    fine = _REFINEMENT * points
    x = start[0] + rise * end + length * np.arange(fine) / fine
    return CubicSpline(x, _REFINEMENT * fft.irfft(fft.rfft(state[1] - 1), fine))
