"""The scaled equations, for states (a, q, g) along the first axis.

a_t + (4/3) q_x         = (5/3x) (q/√a − q)
q_t + (4/3) (S q²/a)_x  = (4S/3x) (g − q²/a)
g_t + (4/3) (φ g q/a)_x = −γ q + β a
"""

import math

import numpy as np

from ..._checks import Floats
from ..problem import STILL


class Equations:
    def __init__(self, shape_factor: float, buoyancy_shape_factor: float) -> None:
        self.s, self.phi = shape_factor, buoyancy_shape_factor
        spread = math.sqrt(self.s * (self.s - 1))
        self.slow, self.fast = self.s - spread, self.s + spread
        # The extreme values of dx/dt where q/a = 1.
        self.slowest = 4 / 3 * min(self.slow, self.phi)
        self.fastest = 4 / 3 * max(self.fast, self.phi)

    def flux(self, state: Floats) -> Floats:
        a, q, g = state
        speed = 4 / 3 * q / a
        return np.array([4 / 3 * q, self.s * q * speed, self.phi * g * speed])

    def sources(self, state: Floats, x: Floats) -> Floats:
        """Return the source terms in a uniform fluid."""
        a, q, g = state
        entrainment = 5 / 3 * (q / np.sqrt(a) - q) / x
        force = 4 / 3 * self.s * (g - q * q / a) / x
        return np.array([entrainment, force, np.zeros_like(g)])

    def state_of(self, flux: Floats) -> Floats:
        """Return the one state that has this flux; still fluid if it carries nothing."""
        if min(flux[:2]) <= 0:
            return STILL
        q = 0.75 * flux[0]
        u = flux[1] / (self.s * flux[0])
        return np.array([q / u, q, 0.75 * flux[2] / (self.phi * u)])


def minmod(x: Floats, y: Floats) -> Floats:
    """Return whichever is nearer zero, or zero where they differ in sign."""
    return np.minimum(np.maximum(np.minimum(x, y), 0), np.maximum(x, y))
